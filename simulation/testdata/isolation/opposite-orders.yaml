description: Two processes take two keys in opposite orders, and a provider crashes as the victim backs out. Both complete.
peers:
  - {name: home}
  - {name: east, services: {x: {undo: true, conflicts: {key: x}}}}
  - {name: west, services: {y: {undo: true, conflicts: {key: y}}}}
network: {delay: 20ms, jitter: 30ms, loss: 0.1, repeat: 0.1}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: older
      steps:
        - {id: a, call: x}
        - {id: nap, sleep: 1m}
        - {id: b, call: y}
  - peer: home
    at: 30s
    definition:
      dpdl: 1
      name: younger
      steps:
        - {id: c, call: y}
        - {id: nap, sleep: 1m}
        - {id: d, call: x}
actions: {kind: crash, trigger: {step: d, verb: undo}, for: 20s}
expect:
  - {process: 0, state: completed, stands: [a, b]}
  - {process: 1, state: completed, stands: [c, d]}
