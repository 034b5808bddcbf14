description: A peer loses the commit with which it took the only branch. The person cancels and abandons the process, and the other provider undoes its step.
peers:
  - {name: home, services: {book: {undo: true}}}
  - {name: shop, services: {look: {readonly: true}}}
processes:
  - peer: home
    at: 2s
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: book, call: book}
        - {id: look, call: look}
        - {id: rest, sleep: 1m}
actions:
  - {kind: backup, peer: shop, at: 1s}
  - {kind: lose-commits, peer: shop, at: 10s}
calm: 11s
attended: true
expect: {state: compensated, undone: [book]}
