description: A holder is lost with the guard's permission for an irreversible call. Nobody repeats it; a person decides.
peers:
  - {name: home}
  - {name: printer, copies: 2, services: {print: {}}}
processes:
  - peer: home
    at: 1s
    definition: {dpdl: 1, name: case, guard: {after: 1m}, steps: [{id: label, call: print}]}
actions: {kind: crash, trigger: {step: label}, forever: true}
expect: {state: faulted, waiting: had permission for this call, stands: [label]}
