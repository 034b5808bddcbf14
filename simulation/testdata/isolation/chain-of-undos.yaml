description: A failure takes back the calls that built on it, through two keys and three processes. The other two go on and complete.
peers:
  - {name: home}
  - {name: east, services: {x: {undo: true, conflicts: {key: x}}}}
  - {name: west, services: {y: {undo: true, conflicts: {key: y}}}}
network: {delay: 20ms, jitter: 30ms, loss: 0.1, repeat: 0.1}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: first
      steps:
        - {id: a, call: x}
        - {id: nap, sleep: 2m}
        - {id: stop, fail: no}
  - peer: home
    at: 30s
    definition:
      dpdl: 1
      name: second
      steps:
        - {id: b, call: x}
        - {id: c, call: y}
  - peer: home
    at: 1m
    definition:
      dpdl: 1
      name: third
      steps:
        - {id: d, call: y}
actions: {kind: partition, trigger: {step: d, verb: undo}, for: 1m}
expect:
  - {process: 0, state: compensated, undone: [a]}
  - {process: 1, state: completed, stands: [b, c], undone: [b, c]}
  - {process: 2, state: completed, stands: [d]}
