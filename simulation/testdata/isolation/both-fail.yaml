description: The earlier of two processes fails first. Its undo waits for that of the later call, which is then made and undone again.
peers:
  - {name: home}
  - {name: east, services: {x: {undo: true, conflicts: {key: x}}}}
network: {delay: 20ms, jitter: 30ms, loss: 0.1, repeat: 0.1}
processes:
  - peer: home
    definition: {dpdl: 1, name: first, steps: [{id: a, call: x}, {id: nap, sleep: 1m}, {id: stop, fail: no}]}
  - peer: home
    at: 30s
    definition: {dpdl: 1, name: second, steps: [{id: b, call: x}, {id: nap, sleep: 5m}, {id: stop, fail: no}]}
expect:
  - {process: 0, state: compensated, undone: [a], within: 3m}
  - {process: 1, state: compensated, undone: [b, b]}
