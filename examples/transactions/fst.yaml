dpdl: 1
name: fst
description: Two parts on paths that never meet, tied together by a sync point.
data: {item: lamp, amount: 40}
rollback: declared              # a failure undoes the transaction, and nothing else
steps:
  - {id: order, call: record-order, with: {item: "${item}"}}
  - {id: reserve, call: reserve-item, with: {item: "${item}"}}
  - {id: courier, call: book-courier}
  - {id: label, call: print-label}                # no member, and does not wait for one
  - {id: charge, after: [order], call: charge-card, with: {amount: "${amount}"}}
transactions:
  - id: sale
    type: FST
    at: shop
    maxDuration: 10m
    transactions:
      - {id: goods, type: SEQUENCE, steps: [reserve, courier]}
      - {id: money, type: SEQUENCE, steps: [charge]}
