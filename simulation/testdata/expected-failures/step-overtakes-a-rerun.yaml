description: A step begins while one before it, in a SPHERE that is rerun, is not done.
seed: 58259
peers:
  - name: p2
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - {name: p3, services: {}}
network: {delay: 1ms}
processes:
  - peer: p3
    input: {keys: [y, x]}
    at: 163ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s5
          call: charge
          with: {key: "${keys[1]}"}
        - id: s8
          parallel:
            - - id: s9
                call: charge
                with: {key: "${keys[1]}"}
            - - id: s16
                call: pack
                with: {key: "${keys[0]}"}
      transactions:
        - id: t26
          type: SPHERE
          steps: [s9]
          compensation: RERUN
  - peer: p3
    input: {keys: [y, x]}
    at: 155ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          parallel:
            - - id: s5
                call: charge
                with: {key: "${keys[1]}"}
              - id: s7
                parallel:
                  - - id: s16
                      call: pack
                      with: {key: "${keys[0]}"}
                    - id: s17
                      call: book
                      with: {key: "${keys[1]}"}
                      timeout: 2s
                  - - id: s23
                      call: pack
                      with: {key: "${keys[1]}"}
      transactions:
        - id: t26
          type: SPHERE
          compensation: RERUN
          transactions:
            - id: t25
              type: SPHERE
              steps: [s1]
        - id: t33
          type: SPHERE
          steps: [s5, s17]
          iterate: false
rules: [{step: s5, after: 8s}]
calm: 3s
budget: 12h
attended: true
maxEvents: 200000
