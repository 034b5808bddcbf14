description: >
  A failed step is in two transactions of which neither holds the other, and one has `onFailure: continue`. The engine
  lets that one absorb the failure first, and the interpreter fails both. The manual does not say which is right.
seed: 10928599
peers: [{name: p1, services: {}}, {name: p5, services: {pack: {undo: true, concurrency: 1, timeout: 10s}}}]
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          parallel:
            - - id: s3
                run: p2
                into: r4
            - - id: s17
                fail: "no"
        - id: s18
          fail: "no"
      transactions:
        - id: t21
          type: FST
          onFailure: continue
          transactions:
            - id: t19
              type: SEQUENCE
              steps: [s17]
            - id: t20
              type: SEQUENCE
              steps: [s18]
        - id: t27
          type: JOIN
          steps: [s17]
          transactions:
            - id: t26
              type: SEQUENCE
              steps: [s3]
      processes:
        p2:
          steps:
            - id: s8
              call: pack
calm: 0s
budget: 12h
attended: true
maxEvents: 500000
