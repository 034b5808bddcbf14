description: A holder that was cut off has its call refused and wants to undo what the new epoch has completed on. It may not.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
  - {name: near, context: {rank: 1}, services: {charge: {undo: true}}}
  - {name: far, context: {rank: 2}, services: {charge: {undo: true}}}
processes:
  - peer: home
    at: 1s
    definition:
      dpdl: 1
      name: case
      guard: {after: 10s}
      steps: [{id: book, call: book}, {id: charge, call: charge, prefer: peer.context.rank}]
rules: {peer: near, does: refuse, after: 20s}
actions:
  - {kind: partition, peer: near, others: [home], trigger: {step: charge}, for: 1h}
  - {kind: partition, peer: shop, others: [home], trigger: {step: charge}, at: 1s, for: 1h}
expect: {state: completed, stands: [book, charge], undone: []}
