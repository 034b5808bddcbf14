dpdl: 1
name: order
description: Sells an item. Each call waits for a peer that offers its service.
data: {item: lamp, amount: 40}
steps:
  - {id: record, call: record-order, with: {item: "${item}"}}
  - id: prepare
    parallel:
      - - {id: reserve, call: reserve-item, with: {item: "${item}"}}
        - {id: pack, call: pack-item}
      - - {id: charge, call: charge-card, with: {amount: "${amount}"}}
        - {id: invoice, call: send-invoice}
  - {id: ship, call: ship-parcel}
transactions:
  - {id: sale, type: SPHERE, steps: [record, reserve, charge], retries: 0}
  - {id: billing, type: SPHERE, steps: [charge, invoice], retries: 0}
