description: A home folder is restored to when it still held an agent that has since gone on. That copy is held for a person, and repeats nothing.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
  - {name: bank, services: {charge: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: go, await: go}
        - {id: book, call: book}
        - {id: charge, call: charge}
        - {id: done, await: done}
actions:
  - {kind: backup, peer: home, at: 10s}
  - {kind: signal, name: go, at: 20s}
  - {kind: restore, peer: home, at: 1m}
  - {kind: signal, name: go, at: 2m}
expect: {state: faulted, waiting: restored or copied, stands: [book, charge]}
