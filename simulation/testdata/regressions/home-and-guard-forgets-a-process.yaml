description: >
  A home that is also the guard is restored from before the process. Its holder sent checkpoints for ever, and could
  neither end nor undo. Now the branch is held, and a person can have it go on.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
processes:
  - peer: home
    at: 1s
    definition:
      dpdl: 1
      name: case
      guard: {after: 1m}
      steps:
        - {id: book, call: book}
        - {id: rest, sleep: 30s}
actions:
  - {kind: archive, peer: home, at: 500ms}
  - {kind: restore, peer: home, at: 2s}
calm: 3s
attended: true
expect: {stands: [book]}
