description: A completed process is undone with a cascade, while one of its dependants has completed and another is running.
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
  - peer: home
    at: 30s
    definition:
      dpdl: 1
      name: done
      steps:
        - {id: b, call: x}
        - {id: c, call: y}
  - peer: home
    at: 1m
    definition:
      dpdl: 1
      name: running
      steps:
        - {id: d, call: y}
        - {id: nap, sleep: 1h}
actions:
  - {kind: undo, name: cascade, at: 12m}
  - {kind: crash, trigger: {step: c, verb: undo}, for: 20s}
expect:
  - {process: 0, state: compensated, undone: [a]}
  - {process: 1, state: compensated, undone: [b, c]}
  - {process: 2, state: compensated, undone: [d], within: 30m}
