dpdl: 1
name: join
description: Two branches that run at once. The peer at which they meet decides.
data: {item: lamp, amount: 40}
rollback: declared              # a failure undoes the transaction, and nothing else
steps:
  - {id: order, call: record-order, with: {item: "${item}"}}
  - id: both
    parallel:
      - - {id: reserve, call: reserve-item, with: {item: "${item}"}}
      - - {id: charge, call: charge-card, with: {amount: "${amount}"}}
  - {id: courier, call: book-courier}
transactions:
  - id: sale
    type: JOIN
    steps: [reserve, charge]
    at: shop
