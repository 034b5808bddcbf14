description: "G3: s11[] on p4 (06hdzvab2vv4amfwfkb3c30fy4-1) got its undo under two keys, 06hdzvab2vv4amfwfkb3c30fy4-1-undo and 06hdzvab2vv4amfwfkb3c30fy4-1-undo-late"
seed: 8754
peers: [{name: p1, services: {}}, {name: p4, services: {charge: {undo: true, timeout: 10s}}}]
network: {delay: 1ms}
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p1}
      steps:
        - id: s11
          call: charge
actions: [{kind: full-disk, at: 5ms, trigger: {}, for: 50ms}]
calm: 10s
budget: 12h
attended: true
maxEvents: 500000
