description: The guard takes over and is lost, and home hears of neither.
seed: 76014
peers:
  - name: p1
    context: {price: 0}
    users: [operator]
    services:
      book: {undo: true, timeout: 10s}
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
    skew: -1h
    noBattery: true
  - name: p2
    context: {price: 0}
    services:
      book: {undo: true, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
  - name: p3
    context: {price: 0}
    services:
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
      look: {readonly: true, timeout: 10s}
  - name: p4
    context: {price: 3}
    services:
      book: {undo: true, timeout: 10s}
      charge: {undo: true, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      pack: {undo: true, concurrency: 1, timeout: 10s}
      print: {concurrency: 1, timeout: 10s}
    skew: -1h
  - name: p5
    context: {price: 0}
    services: {print: {concurrency: 1, timeout: 10s}, reserve: {undo: true, confirm: true, timeout: 10s}}
network: {delay: 40ms, loss: 0.1}
processes:
  - peer: p1
    at: 150ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p3}
      steps:
        - id: s1
          sleep: 3s
        - id: s2
          call: print
          with: {round: []}
          into: v3
        - id: s5
          set: {v4: "${v3}"}
        - id: s7
          run: p6
          into: r8
        - id: s11
          call: charge
          with: {round: []}
          into: v12
        - id: s13
          call: book
          with: {round: [], x: "${v12}"}
        - id: s14
          steps:
            - id: s15
              choose:
                - when: "true"
                  steps:
                    - id: s16
                      steps:
                        - id: s17
                          call: pack
                          with: {round: [], x: "${v3}"}
                        - id: s18
                          call: pack
                          with: {round: []}
                          into: v19
                - when: v12 != 1
                  steps:
                    - id: s20
                      call: pack
                      with: {round: [], x: "${v12}"}
                - steps:
                    - id: s21
                      call: book
                      with: {round: [], x: "${v3}"}
      processes:
        p6:
          steps:
            - id: s9
              call: look
              with: {round: []}
          transactions:
            - id: t10
              type: SEQUENCE
              steps: [s9]
              retries: 0
              at: p3
rules: [{step: s9, after: 100ms}]
actions:
  - {kind: flap, at: 189ms411us22ns, peer: p5, for: 5s, by: 1s}
  - {kind: reboot, at: 254ms196us433ns, peer: p5, for: 50ms}
  - {kind: login, at: 606ms330us575ns, peer: p1, name: operator}
  - {kind: crash, trigger: {here: true, answered: true}, peer: p3, forever: true}
chances: {crash: 0.025, refuseUndo: 0.1, unavailable: 0.02, unreachable: 0.1, late: 0.125}
calm: 3s
budget: 12h
named: [p3, p3]
attended: true
