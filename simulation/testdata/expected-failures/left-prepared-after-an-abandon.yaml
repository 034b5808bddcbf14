description: After an abandon of a guarded process, a call that was prepared is neither committed nor rolled back.
seed: 76190
peers:
  - name: p2
    services: {hold: {undo: true, protected: true, concurrency: 1, timeout: 10s, strict: true}}
  - {name: p3, services: {}}
  - name: p5
    services: {hold: {undo: true, protected: true, concurrency: 1, timeout: 10s, strict: true}}
network: {delay: 40ms, jitter: 300ms}
processes:
  - peer: p3
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p3}
      steps:
        - id: s1
          each:
            in: "[0, 1, 2]"
            as: i2
            steps:
              - id: s8
                call: hold
                with: {round: ["${i2}"]}
actions:
  - {kind: resolve, at: 2s23ms4us277ns, name: abandon}
  - {kind: crash, trigger: {here: true}, peer: p2, forever: true}
chances: {crash: 0.005, refuse: 0.125, refuseUndo: 0.25, unreachable: 0.1}
calm: 3s
budget: 12h
attended: true
maxEvents: 500000
