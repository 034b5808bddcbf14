description: One sale goes through and one is refused. The warehouse crashes as it undoes.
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
  - {peer: shop, file: sequence.yaml}
  - {peer: shop, file: sequence.yaml, input: {amount: 5000}, at: 2m}
rules:
  - {service: charge-card, input: {amount: 5000}, after: 10s, does: refuse, reason: over the balance}
actions:
  - {kind: crash, trigger: {step: courier, verb: undo}, for: 20s}
expect:
  - {process: 0, state: completed, stands: [order, reserve, courier, charge]}
  - {process: 1, state: compensated, undone: [reserve, courier], kept: [order]}
