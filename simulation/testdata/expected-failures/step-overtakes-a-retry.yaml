description: A step begins while one before it, in a SPHERE that is tried again, is not done.
seed: 51121
peers:
  - {name: p1, services: {pack: {undo: true, timeout: 10s, strict: true}}}
  - {name: p3, services: {book: {undo: true, timeout: 10s, strict: true}}}
  - {name: p4, services: {}}
network: {delay: 1ms, bandwidth: 20000}
processes:
  - peer: p4
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s9
          steps:
            - id: s8
              set: {c3: 0}
            - id: s5
              call: pack
              with: {round: ["${c3}"]}
        - id: s10
          parallel:
            - - id: s23
                each:
                  in: "[0, 1, 2]"
                  as: i24
                  steps:
                    - id: s26
                      call: pack
                      with: {round: ["${i24}"]}
            - - id: s29
                call: book
      transactions:
        - id: t31
          type: SPHERE
          steps: [s9, s26]
rules: [{step: s26, times: 1, does: refuse}]
calm: 3s
budget: 12h
attended: true
maxEvents: 50000
