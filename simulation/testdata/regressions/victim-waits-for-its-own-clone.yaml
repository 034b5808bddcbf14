description: The victim of a cycle cannot go back to its parent while one of its competing providers waits in that cycle.
seed: 92259
peers:
  - name: p1
    context: {price: 2}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
  - name: p2
    context: {price: 1}
    services:
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
  - name: p3
    context: {price: 1}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
  - name: p4
    context: {price: 1}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
  - name: p5
    context: {price: 2}
    services:
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
network: {delay: 40ms}
processes:
  - peer: p5
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          if: "true"
          call: charge
          with: {key: "${keys[0]}", round: []}
          timeout: 20h
          vital: false
          proliferation: local
        - id: s2
          route: true
        - id: s3
          if: "true"
          call: charge
          with: {key: "${keys[0]}", round: []}
          vital: false
        - id: s4
          if: "true"
          call: pack
          with: {key: "${keys[0]}", round: []}
          into: v5
          timeout: 20h
        - id: s6
          call: book
          with: {key: "${keys[0]}", round: []}
          providers: {try: 3}
          timeout: 20h
        - id: s7
          call: pack
          with: {key: "${keys[1]}", round: []}
          timeout: 20h
        - id: s8
          route: true
        - id: s9
          call: book
          with: {key: "${keys[0]}", round: [], x: "${v5}"}
          into: v10
        - id: s11
          call: pack
          with: {key: "${keys[1]}", round: []}
          into: v12
        - id: s13
          if: "true"
          route: true
        - id: s14
          if: "false"
          call: book
          with: {key: "${keys[1]}", round: []}
          into: v15
          prefer: peer.context.price
          proliferation: local
        - id: s16
          call: book
          with: {key: "${keys[1]}", round: [], x: "${v12}"}
          providers: {try: 2, best: output}
        - id: s17
          route: true
        - id: s18
          call: pack
          with: {key: "${keys[0]}", round: []}
          vital: false
      transactions:
        - id: t21
          type: FST
          forwardRetries: 1
          maxDuration: 20h
          onFailure: continue
          isolation: lock
          transactions:
            - id: t19
              type: SEQUENCE
              steps: [s8, s9, s11]
              retries: 1
            - id: t20
              type: SEQUENCE
              steps: [s1, s2]
              forwardRetries: 2
              backoutProtected: true
        - id: t22
          type: SPHERE
          steps: [s14, s6, s13, s1]
          onFailure: continue
          backout: "${error.kind == 'service' ? 'retry' : 'undo'}"
          proliferation: cascading
  - peer: p1
    input: {keys: [y, x]}
    at: 151ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          if: "true"
          call: charge
          with: {key: "${keys[0]}", round: []}
          timeout: 20h
          vital: false
          proliferation: local
        - id: s2
          route: true
        - id: s3
          if: "true"
          call: charge
          with: {key: "${keys[0]}", round: []}
          vital: false
        - id: s4
          if: "true"
          call: pack
          with: {key: "${keys[0]}", round: []}
          into: v5
          timeout: 20h
        - id: s6
          call: book
          with: {key: "${keys[0]}", round: []}
          providers: {try: 3}
          timeout: 20h
        - id: s7
          call: pack
          with: {key: "${keys[1]}", round: []}
          timeout: 20h
        - id: s8
          route: true
        - id: s9
          call: book
          with: {key: "${keys[0]}", round: [], x: "${v5}"}
          into: v10
        - id: s11
          call: pack
          with: {key: "${keys[1]}", round: []}
          into: v12
        - id: s13
          if: "true"
          route: true
        - id: s14
          if: "false"
          call: book
          with: {key: "${keys[1]}", round: []}
          into: v15
          prefer: peer.context.price
          proliferation: local
        - id: s16
          call: book
          with: {key: "${keys[1]}", round: [], x: "${v12}"}
          providers: {try: 2, best: output}
        - id: s17
          route: true
        - id: s18
          call: pack
          with: {key: "${keys[0]}", round: []}
          vital: false
      transactions:
        - id: t21
          type: FST
          forwardRetries: 1
          maxDuration: 20h
          onFailure: continue
          isolation: lock
          transactions:
            - id: t19
              type: SEQUENCE
              steps: [s8, s9, s11]
              retries: 1
            - id: t20
              type: SEQUENCE
              steps: [s1, s2]
              forwardRetries: 2
              backoutProtected: true
        - id: t22
          type: SPHERE
          steps: [s14, s6, s13, s1]
          onFailure: continue
          backout: "${error.kind == 'service' ? 'retry' : 'undo'}"
          proliferation: cascading
rules:
  - {step: s3, after: 8s}
  - {step: s4, after: 8s}
  - {step: s6, after: 1s}
  - {step: s11, times: 1, does: refuse}
calm: 0s
budget: 12h
thrifty: true
attended: true
