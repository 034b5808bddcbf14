description: What a rerun leaves standing is undone in causal order when the second run fails too.
seed: 6832
peers:
  - name: p2
    services:
      book: {undo: true, concurrency: 1, timeout: 10s}
      charge: {undo: true, concurrency: 1, timeout: 10s}
network: {delay: 40ms}
processes:
  - peer: p2
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s2
          each:
            in: "[0, 1]"
            as: i3
            steps:
              - id: s5
                call: charge
                with: {round: ["${i3}"]}
              - id: s6
                each:
                  in: "[0, 1]"
                  as: i7
                  steps:
                    - id: s9
                      call: book
                      with: {round: ["${i3}", "${i7}"]}
        - id: s22
          steps: []
      transactions:
        - id: t24
          type: SPHERE
          steps: [s22, s6]
          backout: rerun
rules: [{step: s9, does: refuse}]
chances: {unavailable: 0.25}
calm: 10s
budget: 12h
attended: true
maxEvents: 50000
