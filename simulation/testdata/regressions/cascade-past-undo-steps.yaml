description: A cascade reaches a process whose only call at a provider was replaced by undo steps. That provider must hear of it.
seed: 10861047
peers:
  - name: p1
    context: {price: 3}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - name: p2
    context: {price: 0}
    services:
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      pack:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - name: p3
    context: {price: 2}
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
  - name: p4
    context: {price: 0}
    users: [operator]
    services:
      pack:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
  - name: p5
    context: {price: 1}
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
network: {delay: 1ms}
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: charge
          with: {key: "${keys[0]}"}
  - peer: p2
    input: {keys: [y, x]}
    at: 167ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: charge
          with: {key: "${keys[0]}"}
        - id: s3
          steps:
            - id: s4
              call: print
              with: {key: "${keys[1]}"}
            - id: s9
              after: []
              each:
                in: "[0]"
                as: i10
                steps:
                  - id: s15
                    call: charge
                    with: {key: "${keys[1]}", round: ["${i10}"]}
                  - id: s17
                    after: []
                    call: pack
                    with: {key: "${keys[0]}", round: ["${i10}"]}
                  - id: s18
                    after: []
                    call: book
                    with: {key: "${keys[1]}", round: ["${i10}"]}
      transactions:
        - id: t21
          type: SPHERE
          undo:
            - id: s23
              call: print
          transactions:
            - id: t20
              type: SPHERE
              steps: [s3]
rules: [{step: s15, times: 1, does: refuse}]
actions: [{kind: undo, at: 1s, name: cascade}]
calm: 0s
budget: 12h
attended: true
maxEvents: 2000000
