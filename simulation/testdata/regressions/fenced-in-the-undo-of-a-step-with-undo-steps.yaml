description: A branch is fenced while it undoes a call in doubt, which no provider would undo alone.
seed: 249338
peers:
  - name: p1
    context: {price: 3}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - name: p2
    context: {price: 0}
    users: [operator]
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
  - {name: p3, context: {price: 1}, services: {}}
  - name: p4
    context: {price: 2}
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
  - {name: p5, context: {price: 0}, services: {}}
network: {delay: 40ms, repeat: 0.02}
processes:
  - peer: p2
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: pack
          with: {key: "${keys[0]}"}
          timeout: 30ms
          undo:
            - id: s3
              call: book
      transactions:
        - id: t27
          type: SPHERE
          steps: [s1]
          backout: rerun
  - peer: p2
    input: {keys: [y, x]}
    at: 180ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: pack
          with: {key: "${keys[0]}"}
          undo:
            - id: s3
              call: book
              with: {key: "${keys[1]}"}
        - id: s7
          call: book
  - peer: p5
    input: {keys: [x, y]}
    at: 165ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: pack
          with: {key: "${keys[0]}"}
          timeout: 30ms
actions:
  - {kind: sleep, at: 554ms544us396ns, peer: p2, for: 5s}
  - {kind: resolve, at: 2s412ms138us55ns, name: abandon}
chances: {hang: 0.125, late: 0.125}
calm: 1s
budget: 12h
attended: true
