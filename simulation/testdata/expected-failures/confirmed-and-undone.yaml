description: "G4: s2[] on p4 (06hdzvab2s1vp06ga3j62qd0sw-1) was both confirmed and undone"
seed: 436
peers:
  - {name: p3, services: {}}
  - {name: p4, services: {reserve: {undo: true, confirm: true, timeout: 10s}}}
network: {delay: 1ms}
processes:
  - peer: p3
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s2
          call: reserve
rules: [{step: s2, after: 1s}]
actions:
  - {kind: sleep, at: 313ms596us27ns, peer: p3, for: 15s}
  - {kind: resolve, at: 2s97ms910us662ns, name: abandon}
calm: 3s
budget: 12h
attended: true
maxEvents: 50000
