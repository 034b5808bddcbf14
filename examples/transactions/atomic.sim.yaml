description: One sale goes through and one is refused. The shop, which decides, crashes as the first commit goes out.
peers:
  - {name: shop, services: {record-order: {undo: true}, credit: {protected: true}}}
  - {name: bank, services: {debit: {protected: true}}}
network: {loss: 0.05}
processes:
  - {peer: shop, file: atomic.yaml}
  - {peer: shop, file: atomic.yaml, input: {amount: 5000}, at: 2m}
rules:
  - {service: debit, input: {amount: 5000}, after: 10s, does: refuse, reason: over the balance}
actions:
  - {kind: crash, peer: shop, trigger: {verb: commit}, for: 20s}
expect:
  - {process: 0, state: completed, stands: [order, credit, debit]}
  - {process: 1, state: compensated, undone: [credit], kept: [order]}
