description: A call is given up, its undo steps run, and it lands after a call of another process.
seed: 10258079
peers:
  - {name: p1, services: {}}
  - name: p3
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
network: {delay: 40ms}
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s8
          call: charge
          with: {key: "${keys[1]}"}
        - id: s11
          parallel:
            - - id: s12
                call: book
            - - id: s16
                call: charge
                with: {key: "${keys[1]}"}
      transactions:
        - id: t22
          type: JOIN
          steps: [s12]
          onFailure: continue
          transactions:
            - id: t20
              type: SEQUENCE
              steps: [s16]
              undo:
                - id: s21
                  call: book
                  with: {key: "${keys[0]}"}
  - peer: p1
    input: {keys: [y, x]}
    at: 173ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s10
          call: book
          with: {key: "${keys[0]}"}
        - id: s16
          call: charge
          with: {key: "${keys[1]}"}
rules: [{step: s16, after: 8s}]
actions: [{kind: undo, name: cascade}]
calm: 10s
budget: 12h
attended: true
maxEvents: 200000
