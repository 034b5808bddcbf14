description: Each of two processes has taken an irreversible step since its call on the cycle. The younger faults, and a person lets it go on.
peers:
  - {name: home, services: {print: {}}}
  - {name: east, services: {x: {undo: true, conflicts: {key: x}}}}
  - {name: west, services: {y: {undo: true, conflicts: {key: y}}}}
network: {delay: 20ms, jitter: 30ms, loss: 0.1, repeat: 0.1}
processes:
  - peer: home
    definition: {dpdl: 1, name: older, steps: [{id: a, call: x}, {id: print, call: print}, {id: nap, sleep: 1m}, {id: b, call: y}]}
  - peer: home
    at: 30s
    definition: {dpdl: 1, name: younger, steps: [{id: c, call: y}, {id: print, call: print}, {id: nap, sleep: 1m}, {id: d, call: x}]}
actions: {kind: resolve, name: skip, process: 1, at: 20m}
expect:
  - {process: 0, state: completed, stands: [a, print, b], undone: [], notBefore: 20m}
  - {process: 1, state: completed, stands: [c, print, d], undone: []}
