description: A cycle runs through a branch of undo steps. Those are never taken back, so the other process faults and a person decides.
peers:
  - {name: east, services: {note: {undo: true}, pack: {undo: true, conflicts: {group: x}}, seal: {conflicts: {group: x}}}}
  - {name: west, services: {stamp: {conflicts: {}}}}
processes:
  - peer: east
    definition:
      dpdl: 1
      name: failing
      steps:
        - id: first
          call: note
          undo:
            - id: both
              parallel:
                - [{id: pack, call: pack}, {id: pause, sleep: 2s}, {id: late, call: stamp}]
                - [{id: aside, call: note}]
        - {id: stop, fail: no good}
  - peer: west
    at: 1s
    definition: {dpdl: 1, name: other, steps: [{id: stamp, call: stamp}, {id: seal, call: seal}]}
attended: true
budget: 1h
