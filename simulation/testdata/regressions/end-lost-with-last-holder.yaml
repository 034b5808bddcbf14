description: The last holder is lost after it has told home of the end, but not a provider. That one still frees its key and its records.
peers:
  - {name: home}
  - {name: depot, services: {pack: {undo: true, conflicts: {}}}}
  - {name: van, services: {ship: {undo: true}}}
processes:
  - peer: home
    at: 1s
    definition: {dpdl: 1, name: first, steps: [{id: pack, call: pack}, {id: ship, call: ship}]}
  - peer: home
    at: 20s
    definition: {dpdl: 1, name: second, steps: [{id: pack, call: pack}]}
rules: [{step: ship, after: 2s}]
actions:
  - {kind: crash, at: 2s, peer: depot, for: 10s}
  - {kind: crash, at: 5s, peer: van, forever: true}
budget: 10m
expect: [{process: 1, state: completed}]
