description: The guard first hears of a provider after an undo of the process was refused. It must not fence what that provider did.
peers:
  - {name: home, services: {seal: {undo: true}}}
  - {name: keeper, services: {pack: {undo: true}}}
  - {name: shop, services: {book: {undo: true, conflicts: {key: x}}}}
  - {name: depot, services: {load: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: first
      guard: {after: 1h, at: keeper}
      steps: [{id: a, call: load}, {id: b, call: book}, {id: c, call: seal}, {id: e, call: pack}]
  - {peer: home, at: 1s, definition: {dpdl: 1, name: second, steps: [{id: d, call: book}]}}
actions:
  - {kind: partition, peer: keeper, others: [shop, depot], for: 1m}
  - {kind: undo, at: 5s}
expect: {state: completed, undone: []}
