description: A process that sleeps on a device is handed on when that is drained, and goes on without it.
peers:
  - {name: home}
  - {name: handheld, services: {scan: {undo: true}}}
  - {name: desk, services: {file: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps: [{id: scan, call: scan}, {id: rest, sleep: 5m}, {id: file, call: file}]
actions:
  - {kind: drain, peer: handheld, at: 1m}
  - {kind: crash, peer: handheld, at: 2m, forever: true}
expect: {state: completed, stands: [scan, file], notBefore: 5m, within: 6m}
