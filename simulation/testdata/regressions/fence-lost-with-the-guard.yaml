description: >-
  The guard takes over, completes the process and is lost before the old holder
  returns. That one must still be fenced.
peers:
  - {name: office}
  - {name: van, services: {load: {undo: true}}}
  - {name: depot, services: {load: {undo: true}}}
processes:
  - peer: office
    definition:
      dpdl: 1
      name: delivery
      guard: {after: 3s, at: depot}
      steps:
        - {id: load, call: load, prefer: "peer.name == 'van' ? 0 : 1"}
        - {id: rest, sleep: 1s}
  - peer: office
    definition: {dpdl: 1, name: bystander, steps: [{id: wait, sleep: 2m}]}
actions:
  - {kind: crash, peer: van, trigger: {step: load, here: true, answered: true}, for: 30s}
  - {kind: crash, peer: depot, at: 15s, forever: true}
calm: 1m
attended: true
expect:
  - {state: completed, stands: [load]}
