description: A step that only shares an each with a member of a sphere is no member, so the sphere does not absorb its failure.
seed: 6110
peers:
  - {name: p2}
  - {name: p4, services: {book: {undo: true, timeout: 10s}, charge: {undo: true, timeout: 10s}}}
network: {delay: 40ms}
processes:
  - peer: p2
    at: 300ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          route: true
        - id: s15
          each:
            in: "[0, 1, 2]"
            as: i16
            steps:
              - id: s18
                call: book
                with: {round: ["${i16}"]}
              - id: s20
                call: charge
                with: {round: ["${i16}"]}
      transactions:
        - id: t25
          type: SPHERE
          steps: [s18, s1]
          onFailure: continue
rules: [{step: s20, does: refuse}]
calm: 0s
budget: 12h
attended: true
maxEvents: 50000
