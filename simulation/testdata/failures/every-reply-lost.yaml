description: The service acts and no reply ever arrives. The step is undone.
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
        - {id: book, call: book}
        - {id: charge, call: charge, timeout: 5s}
rules:
  - {step: charge, does: lose-reply}
expect:
  state: compensated
  stands: []
  undone: [book, charge]
  order: [{verb: undo, step: charge}, {verb: undo, step: book}]
