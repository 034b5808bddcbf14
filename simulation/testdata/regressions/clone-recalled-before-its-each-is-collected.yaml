description: A clone is recalled between the return of its last item and the collect. The items keep their place in the undo order.
seed: 38195
peers:
  - {name: p3, services: {reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}}}
  - {name: p4}
  - name: p5
    services: {book: {undo: true, concurrency: 1, timeout: 10s}, charge: {undo: true, timeout: 10s}}
processes:
  - peer: p4
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s3
          each:
            in: "[0, 1, 2]"
            as: i4
            steps:
              - id: s8
                call: reserve
                with: {round: ["${i4}"]}
        - id: s9
          call: charge
        - id: s10
          call: book
        - id: s15
          call: look
        - id: s17
          after: []
          call: book
      transactions:
        - id: t22
          type: SPHERE
          steps: [s17, s15]
rules: [{step: s10, times: 2, does: refuse}, {step: s17, times: 1, does: refuse}]
calm: 3s
budget: 12h
attended: true
maxEvents: 50000
