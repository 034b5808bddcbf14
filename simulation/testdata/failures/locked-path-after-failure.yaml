description: A locked path that branches off a failed transaction never runs, although the flow goes on.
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
        - {id: order, call: book}
        - {id: pay, call: charge}
        - {id: report, call: book}
        - {id: ship, after: [order], call: book}
      transactions:
        - {id: sale, type: SEQUENCE, steps: [order, pay], backoutProtected: true, onFailure: continue}
rules: {step: pay, does: refuse}
expect: {state: completed, undone: [order], stands: [report]}
