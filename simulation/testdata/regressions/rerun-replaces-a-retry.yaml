description: A rerun takes the place of a retry that had held some effects.
seed: 415022
peers:
  - {name: p1, anchor: true, services: {}}
  - {name: p2, services: {}}
  - {name: p3, services: {book: {undo: true, timeout: 10s}, pack: {undo: true, timeout: 10s}}}
  - {name: p4, services: {}}
  - {name: p5, services: {hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}}}
processes:
  - peer: p2
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          parallel:
            - - id: s2
                call: book
              - id: s4
                call: hold
            - - id: s6
                parallel:
                  - - id: s8
                      call: pack
                  - - id: s11
                      call: book
      transactions:
        - id: t16
          type: SPHERE
          steps: [s6]
          backout: rerun
          undo:
            - id: s17
              call: book
          transactions:
            - id: t15
              type: SPHERE
              steps: [s8, s4]
rules: [{step: s11, after: 100ms}]
chances: {refuse: 0.125, unavailable: 0.1, unreachable: 0.25, late: 0.125}
calm: 10s
budget: 12h
attended: true
