description: A transaction with members in two branches of a choice retries before the choice is given up.
seed: 1242192
peers:
  - {name: p3, services: {reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}}}
  - {name: p5, services: {print: {timeout: 10s}}}
processes:
  - peer: p5
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          call: reserve
          into: v2
        - id: s7
          choose:
            - when: v2 != 0
              steps:
                - id: s8
                  call: print
                  into: v9
                  undo: false
            - when: "true"
              steps:
                - id: s10
                  call: book
          vital: false
      transactions:
        - id: t20
          type: FST
          retries: 2
          transactions:
            - id: t17
              type: SEQUENCE
              steps: [s8]
            - id: t19
              type: SEQUENCE
              steps: [s10]
rules: [{step: s8, times: 1, does: refuse}]
calm: 0s
budget: 12h
attended: true
