description: One sale goes through and one is refused. The shop, where the branches meet, is down as the card is refused.
peers:
  - {name: shop, services: {record-order: {undo: true}}}
  - name: warehouse
    services:
      reserve-item: {undo: true, confirm: true}
      print-label: {undo: true}
      book-courier: {undo: true}
  - {name: bank, services: {charge-card: {undo: true}}}
network: {loss: 0.05}
processes:
  - {peer: shop, file: join.yaml}
  - {peer: shop, file: join.yaml, input: {amount: 5000}, at: 2m}
rules:
  - {service: charge-card, input: {amount: 5000}, after: 10s, does: refuse, reason: over the balance}
actions:
  - {kind: crash, peer: shop, at: 2m9s, for: 20s}
expect:
  - {process: 0, state: completed, stands: [order, reserve, charge, courier]}
  - {process: 1, state: compensated, undone: [reserve], kept: [order]}
