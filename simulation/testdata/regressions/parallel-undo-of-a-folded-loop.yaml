description: A sphere with parallel order holds a loop that is long enough for its past rounds to be left behind. They are all undone.
seed: 2615
peers:
  - {name: p1, services: {reserve: {undo: true, confirm: true, timeout: 10s}}}
  - {name: p2, services: {}}
network: {delay: 1ms}
processes:
  - peer: p2
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s2
          run: p1
      transactions:
        - id: t19
          type: SPHERE
          steps: [s2]
        - id: t21
          type: SPHERE
          steps: [s2]
          order: parallel
      processes:
        p1:
          steps:
            - id: s15
              set: {c4: 0}
            - id: s5
              loop:
                while: c4 < 20
                steps:
                  - id: s12
                    steps:
                      - id: s11
                        set: {c6: 0}
                      - id: s7
                        loop:
                          while: c6 < 3
                          steps:
                            - id: s8
                              call: reserve
                              with: {round: ["${c4}", "${c6}"]}
                              into: v9
                            - id: s10
                              set: {c6: "${c6 + 1}"}
                  - id: s13
                    if: v9 != 0
                    fail: "no"
                  - id: s14
                    set: {c4: "${c4 + 1}"}
          transactions:
            - id: t18
              type: SPHERE
              steps: [s13, s12]
              order: parallel
calm: 0s
budget: 12h
attended: true
maxEvents: 50000
