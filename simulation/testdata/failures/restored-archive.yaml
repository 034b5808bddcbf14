description: Home is restored from an archive after its process has completed. A member remembers the end, so nothing is repeated, and nobody has to decide.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: rest, sleep: 5s}
        - {id: book, call: book}
actions:
  - {kind: archive, peer: home, at: 1s}
  - {kind: restore, peer: home, at: 10s}
linger: 11s
expect: {state: completed, notBefore: 10s, stands: [book]}
