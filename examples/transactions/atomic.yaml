dpdl: 1
name: atomic
description: Two-phase commit. Nobody sees money leave one account without reaching the other.
data: {item: lamp, amount: 40}
rollback: declared              # a failure undoes the transaction, and nothing else
steps:
  - {id: order, call: record-order, with: {item: "${item}"}}
  - id: both
    parallel:
      - - {id: credit, call: credit, with: {amount: "${amount}"}}
      - - {id: debit, call: debit, with: {amount: "${amount}"}}
transactions:
  - id: payment
    type: ATOMIC
    steps: [credit, debit]
    at: shop
