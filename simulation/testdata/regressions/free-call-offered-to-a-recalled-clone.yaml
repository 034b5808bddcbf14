description: A call ends in the batch in which the next in its lane is recalled. The one after must get the turn.
seed: 891735
peers:
  - {name: p1, context: {price: 3}, services: {reserve: {undo: true, confirm: true, timeout: 10s}}}
  - name: p2
    context: {price: 2}
    users: [operator]
    services:
      book: {undo: true, timeout: 10s}
      look: {readonly: true, concurrency: 1, timeout: 10s}
      pack: {undo: true, timeout: 10s}
  - {name: p3, context: {price: 1}, services: {book: {undo: true, timeout: 10s}}}
  - {name: p4, context: {price: 0}, services: {}}
  - name: p5
    context: {price: 2}
    services: {book: {undo: true, timeout: 10s}, reserve: {undo: true, confirm: true, timeout: 10s}}
processes:
  - peer: p3
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s2
          call: pack
        - id: s8
          call: reserve
        - id: s9
          parallel:
            - - id: s16
                parallel:
                  - - id: s18
                      call: look
                  - - id: s19
                      call: look
                  - - id: s20
                      call: pack
            - - id: s23
                call: book
      transactions:
        - id: t25
          type: SPHERE
          steps: [s2]
  - peer: p2
    at: 300ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s5
          call: look
rules:
  - {step: s2, times: 1, does: refuse}
  - {step: s8, after: 100ms}
  - {step: s23, times: 2, does: refuse}
calm: 0s
budget: 12h
attended: true
