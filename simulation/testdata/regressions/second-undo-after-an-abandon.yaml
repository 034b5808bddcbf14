description: "G3: s2[] on p5 (06hdzvab2s1vp06g3fxchzjvr0-1) got its undo under two keys, 06hdzvab2s1vp06g3fxchzjvr0-1-undo and 06hdzvab2s1vp06g3fxchzjvr0-1-undo-late"
seed: 9485
peers: [{name: p3, services: {}}, {name: p5, services: {book: {undo: true, timeout: 10s}}}]
network: {delay: 1ms}
processes:
  - peer: p3
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s2
          call: book
actions: [{kind: full-disk, trigger: {}, for: 5s}, {kind: resolve, at: 2s495ms116us902ns, name: abandon}]
calm: 10s
budget: 12h
attended: true
maxEvents: 50000
