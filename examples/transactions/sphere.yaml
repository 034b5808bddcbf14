dpdl: 1
name: sphere
description: Any set of steps, here with a gap. It is undone and run once more before it fails.
data: {item: lamp, amount: 40}
rollback: declared              # a failure undoes the transaction, and nothing else
steps:
  - {id: order, call: record-order, with: {item: "${item}"}}
  - {id: reserve, call: reserve-item, with: {item: "${item}"}}
  - {id: label, call: print-label}                # no member: neither undone nor repeated
  - {id: charge, call: charge-card, with: {amount: "${amount}"}}
transactions:
  - id: sale
    type: SPHERE
    steps: [reserve, charge]
    backout: retry
    retries: 1
