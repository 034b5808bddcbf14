dpdl: 1
name: sequence
description: Three steps in a row, which all stand or are undone last to first.
data: {item: lamp, amount: 40}
rollback: declared              # a failure undoes the transaction, and nothing else
steps:
  - {id: order, call: record-order, with: {item: "${item}"}}
  - {id: reserve, call: reserve-item, with: {item: "${item}"}}
  - {id: courier, call: book-courier}
  - {id: charge, call: charge-card, with: {amount: "${amount}"}}
transactions:
  - id: sale
    type: SEQUENCE
    steps: [reserve, courier, charge]
    forwardRetries: 1           # a refused step is tried once more before any undo
