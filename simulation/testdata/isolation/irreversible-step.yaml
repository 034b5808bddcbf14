description: A process that has built on another's call does not take its irreversible step until that one has ended, so it is taken once.
peers:
  - {name: home}
  - {name: east, services: {x: {undo: true, conflicts: {key: x}}, print: {}}}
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
        - {id: print, call: print}
expect:
  - {process: 0, state: compensated}
  - {process: 1, state: completed, stands: [b, print], undone: [b], order: [{verb: undo, step: b}, {step: print}]}
