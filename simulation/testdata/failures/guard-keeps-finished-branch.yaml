description: One branch has taken an irreversible step when the holder of the other is lost. Only the lost one runs again.
peers:
  - {name: home}
  - {name: printer, services: {print: {}}}
  - {name: handheld, copies: 2, services: {scan: {undo: true}}}
processes:
  - peer: home
    at: 1s
    definition:
      dpdl: 1
      name: case
      guard: {after: 1m}
      steps: [{id: both, parallel: [[{id: label, call: print}], [{id: scan, call: scan}]]}]
actions: {kind: crash, trigger: {step: scan}, for: 1h}
expect: {state: completed, stands: [label, scan], undone: [scan], kept: [scan], within: 2m}
