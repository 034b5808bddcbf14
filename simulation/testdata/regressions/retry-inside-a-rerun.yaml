description: A retry inside a sphere that is being rerun leaves the effects of the first try alone.
seed: 997263
peers:
  - {name: p2, services: {}}
  - name: p4
    services:
      book: {undo: true, concurrency: 1, timeout: 10s}
      charge: {undo: true, concurrency: 1, timeout: 10s}
network: {loss: 0.25}
processes:
  - peer: p4
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s2
          call: charge
          timeout: 200ms
        - id: s3
          parallel:
            - - id: s15
                set: {c6: 0}
              - id: s8
                call: book
                with: {round: ["${c6}"]}
            - - id: s19
                call: hold
          at: p2
      transactions:
        - id: t26
          type: SPHERE
          steps: [s3]
          backout: rerun
          transactions:
            - id: t25
              type: SPHERE
              steps: [s2]
        - id: t34
          type: SPHERE
          maxDuration: 200ms
          transactions:
            - id: t27
              type: SPHERE
              steps: [s19]
calm: 10s
budget: 12h
attended: true
