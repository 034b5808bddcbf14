description: "atomic: s1[] on p3 (06hdzvab2rwmdjk49zd9y3wvc0-1) was told both to commit and to roll back"
seed: 2730
peers:
  - {name: p2, services: {}}
  - {name: p3, services: {hold: {undo: true, protected: true, timeout: 10s, strict: true}}}
processes:
  - peer: p2
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          call: hold
actions:
  - {kind: crash, at: 5ms, trigger: {}, for: 15s}
  - {kind: resolve, at: 2s936ms23us248ns, name: abandon}
calm: 1s
budget: 12h
attended: true
maxEvents: 50000
