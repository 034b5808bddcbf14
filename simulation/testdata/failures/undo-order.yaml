description: A, then B1 and B2 beside C, then D, then a failure. D is undone first, B2 before B1, and A last.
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
        - {id: a, call: book}
        - id: both
          parallel:
            - [{id: b1, call: pack}, {id: b2, call: charge}]
            - [{id: c, call: book}]
        - {id: d, call: pack}
        - {id: stop, fail: no}
network: {jitter: 50ms}
expect:
  - state: compensated
    undone: [a, b1, b2, c, d]
    order: [{verb: undo, step: d}, {verb: undo, step: b2}, {verb: undo, step: b1}, {verb: undo, step: a}]
  - order: [{verb: undo, step: d}, {verb: undo, step: c}, {verb: undo, step: a}]
