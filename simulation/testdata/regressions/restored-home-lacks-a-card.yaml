description: >
  The backup of home is older than the card of the only member that remembers the end. Home did not ask that
  member, and held the process.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
processes:
  - peer: home
    definition: {dpdl: 1, name: case, steps: [{id: book, call: book}]}
actions:
  - {kind: partition, peer: home, for: 2s}
  - {kind: archive, peer: home, at: 1s}
  - {kind: mute, peer: shop, at: 10s, for: 3ms}
  - {kind: restore, peer: home, at: 10s}
linger: 11s
calm: 11s
attended: true
expect: {state: completed, stands: [book]}
