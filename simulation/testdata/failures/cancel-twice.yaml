description: A cancel after the second step, and another during the undo. Each effect is undone once.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
  - {name: depot, services: {pack: {undo: true}}}
  - {name: bank, services: {charge: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: book, call: book}
        - {id: pack, call: pack}
        - {id: wait, sleep: 1h}
        - {id: charge, call: charge}
rules:
  - {verb: undo, after: 3s}
actions:
  - {kind: cancel, trigger: {step: pack, answered: true}}
  - {kind: cancel, trigger: {step: pack, verb: undo}}
expect: {state: compensated, error: {kind: cancelled}, stands: [], undone: [book, pack], notBefore: 6s, within: 7s}
