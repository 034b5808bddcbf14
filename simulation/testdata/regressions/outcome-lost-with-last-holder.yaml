description: The last holder is lost after it has told a provider of the end, but not home. A person can still end the process.
peers:
  - {name: home}
  - {name: depot, services: {pack: {undo: true}}}
  - {name: van, services: {ship: {undo: true}}}
processes:
  - peer: home
    at: 1s
    definition: {dpdl: 1, name: order, steps: [{id: pack, call: pack}, {id: pause, sleep: 2s}, {id: ship, call: ship}]}
actions:
  - {kind: crash, at: 2s, peer: home, for: 10s}
  - {kind: crash, at: 5s, peer: van, forever: true}
attended: true
budget: 12h
