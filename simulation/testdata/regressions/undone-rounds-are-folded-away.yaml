description: A step in a gap follows rounds that were undone, and the next try folds those away.
seed: 190180
peers:
  - {name: p1, services: {book: {undo: true, timeout: 10s}, charge: {undo: true, timeout: 10s}}}
  - {name: p5, services: {pack: {undo: true, timeout: 10s}}}
processes:
  - peer: p5
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s6
          set: {c1: 0}
        - id: s3
          call: charge
          with: {round: ["${c1}"]}
        - id: s13
          steps:
            - id: s12
              set: {c8: 0}
            - id: s9
              loop:
                while: c8 < 20
                steps:
                  - id: s10
                    call: book
                    with: {round: ["${c8}"]}
                  - id: s11
                    set: {c8: "${c8 + 1}"}
        - id: s15
          call: pack
        - id: s31
          steps:
            - id: s29
              set: {c17: "${c17 + 1}"}
      transactions:
        - id: t38
          type: SPHERE
          steps: [s31]
          undo:
            - id: s40
              call: book
          transactions:
            - id: t37
              type: SPHERE
              steps: [s13]
calm: 3s
budget: 12h
attended: true
