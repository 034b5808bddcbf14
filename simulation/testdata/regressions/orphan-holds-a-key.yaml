description: A restored home does not know a process that holds a key, and the next process must not wait for that for ever.
peers:
  - {name: home, services: {local: {undo: true}}}
  - {name: east, services: {x: {undo: true, conflicts: {key: x}}}}
processes:
  - {peer: home, at: 1s, definition: {dpdl: 1, name: keep, steps: [{id: n, sleep: 1s}]}}
  - {peer: home, at: 20s, definition: {dpdl: 1, name: first, steps: [{id: a, call: x}, {id: h, call: local}, {id: go, await: go}]}}
  - {peer: east, at: 5m, definition: {dpdl: 1, name: second, steps: [{id: b, call: x}]}}
actions:
  - {kind: backup, peer: home, at: 10s}
  - {kind: restore, peer: home, at: 1m}
budget: 30m
expect: {process: 2, state: completed}
