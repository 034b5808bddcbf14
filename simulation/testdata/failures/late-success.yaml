description: A 30 s call succeeds after the undo of its step, at a service that does not guard against that. The net effect is zero.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
  - {name: bank, services: {charge: {undo: true, timeout: 1m, careless: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: book, call: book}
        - {id: charge, call: charge, timeout: 5s}
rules:
  - {step: charge, after: 30s}
expect: {state: compensated, error: {step: charge, kind: timeout}, stands: [], undone: [book, charge]}
