description: >
  As in overlapping-transactions, with the two transactions on different levels of a fork.
seed: 10990578
peers:
  - {name: p1, services: {}}
  - {name: p5, services: {charge: {undo: true, concurrency: 1, timeout: 10s}}}
processes:
  - peer: p1
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          parallel:
            - - id: s2
                parallel:
                  - - id: s4
                      run: p3
                      into: r5
                  - - id: s31
                      fail: "no"
            - - id: s32
                call: pack
      transactions:
        - id: t36
          type: FST
          onFailure: continue
          transactions:
            - id: t34
              type: SEQUENCE
              steps: [s32]
            - id: t35
              type: SEQUENCE
              steps: [s31]
        - id: t38
          type: JOIN
          steps: [s4, s31]
      processes:
        p3:
          steps:
            - id: s8
              call: charge
calm: 0s
budget: 12h
attended: true
maxEvents: 500000
