description: A signal that was on its way to a lost holder reaches the new epoch.
peers:
  - {name: home}
  - {name: handheld, services: {scan: {undo: true}}}
processes:
  - peer: home
    at: 1s
    definition:
      dpdl: 1
      name: case
      guard: {after: 1m}
      steps: [{id: scan, call: scan}, {id: go, await: go, into: word}]
actions:
  - {kind: crash, peer: handheld, at: 5s, forever: true}
  - {kind: signal, name: go, values: {say: hello}, at: 10s}
expect: {state: completed, data: {word: {say: hello}}, stands: [scan]}
