description: >
  As in lost-sync-point-in-a-loop, with an ATOMIC transaction in each round, and a guard that is not the home.
seed: 8004885
peers:
  - name: p3
    services:
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s, strict: true}
      look: {readonly: true, timeout: 10s, strict: true}
  - {name: p4, services: {book: {undo: true, timeout: 10s, strict: true}}}
  - {name: p5, services: {}}
network: {delay: 1ms}
processes:
  - peer: p3
    at: 300ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 20s, at: p5}
      steps:
        - id: s9
          call: book
        - id: s21
          set: {c10: 0}
        - id: s11
          loop:
            while: c10 < 20
            steps:
              - id: s12
                parallel:
                  - - id: s15
                      parallel:
                        - - id: s17
                            call: look
                            with: {round: ["${c10}"]}
                        - - id: s18
                            call: cache
                            with: {round: ["${c10}"]}
                at: p4
      transactions:
        - id: t23
          type: ATOMIC
          steps: [s17, s18]
actions: [{kind: crash, at: 30ms, trigger: {here: true, answered: true}, peer: p4, forever: true}]
calm: 1s
budget: 12h
attended: true
maxEvents: 500000
