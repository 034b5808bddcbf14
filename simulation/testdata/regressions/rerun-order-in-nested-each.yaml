description: What a rerun leaves standing is undone in causal order later, when a step beside the sphere fails.
seed: 6730
peers:
  - {name: p3, services: {book: {undo: true, timeout: 10s}}}
  - {name: p4, services: {hold: {undo: true, protected: true, timeout: 10s}}}
  - {name: p5}
processes:
  - peer: p5
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          each:
            in: "[]"
            as: i2
            steps:
              - id: s8
                call: book
                with: {round: ["${i2}"]}
        - id: s9
          each:
            in: "[0, 1]"
            as: i10
            steps:
              - id: s12
                each:
                  in: "[0, 1, 2]"
                  as: i13
                  steps:
                    - id: s18
                      call: hold
                      with: {round: ["${i10}", "${i13}"]}
                    - id: s23
                      call: book
                      with: {round: ["${i10}", "${i13}"]}
                    - id: s25
                      call: book
                      with: {round: ["${i10}", "${i13}"]}
      transactions:
        - id: t28
          type: SPHERE
          steps: [s25, s8]
          backout: rerun
rules: [{step: s23, times: 1, does: refuse}]
calm: 0s
budget: 12h
attended: true
maxEvents: 50000
