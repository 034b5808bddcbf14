description: Steps run again before a subprocess that is under way, and what follows it must follow them.
seed: 417231
peers:
  - name: p1
    context: {price: 2}
    services:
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
    skew: 1h
  - name: p2
    context: {price: 3}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: -1h
  - name: p3
    context: {price: 1}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: -1h
  - name: p4
    anchor: true
    context: {price: 1}
    users: [operator]
    services: {cache: {protected: true, volatile: true, timeout: 10s}}
    skew: -1h
  - name: p5
    context: {price: 3}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, concurrency: 1, timeout: 10s}
network: {delay: 1ms, jitter: 300ms, loss: 0.25, bandwidth: 20000}
processes:
  - peer: p2
    at: 150ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s, at: p2}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: book
          with: {key: "${keys[1]}", round: []}
          into: v2
        - id: s3
          call: book
          with: {key: "${keys[1]}", round: []}
          into: v4
        - id: s6
          run: p5
          into: r7
        - id: s12
          call: book
          with: {key: "${keys[1]}", round: [], x: "${v2}"}
        - id: s14
          set: {v13: "${v2}"}
        - id: s15
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v16
        - id: s17
          call: book
          with: {key: "${keys[1]}", round: []}
        - id: s18
          call: reserve
          with: {key: "${keys[0]}", round: []}
          undo: false
      transactions:
        - id: t19
          type: SPHERE
          steps: [s6, s1]
          forwardRetries: 1
          retries: 1
          order: parallel
          isolation: lock
        - id: t20
          type: SPHERE
          steps: [s1, s3, s12, s15]
          nesting: shallow
        - id: t22
          type: SPHERE
          steps: [s1]
          forwardRetries: 2
          onFailure: continue
          backout: rerun
          transactions:
            - id: t21
              type: SPHERE
              steps: [s12, s3, s15, s14]
              forwardRetries: 1
              retries: 0
              maxDuration: 30ms
              backout: "${error.kind == 'service' ? 'retry' : 'undo'}"
              nesting: shallow
      processes:
        p5:
          steps:
            - id: s8
              call: book
              with: {key: x, round: []}
            - id: s9
              sleep: 3s
          transactions:
            - id: t10
              type: SPHERE
              steps: [s8, s9]
              retries: 0
              backout: undo
              isolation: lock
              undo:
                - id: s11
                  call: book
                  with: {key: x, round: []}
  - peer: p1
    input: {keys: [x, y]}
    at: 171ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s, at: p2}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: book
          with: {key: "${keys[1]}", round: []}
          into: v2
        - id: s3
          call: book
          with: {key: "${keys[1]}", round: []}
          into: v4
        - id: s6
          run: p5
          into: r7
        - id: s12
          call: book
          with: {key: "${keys[1]}", round: [], x: "${v2}"}
        - id: s14
          set: {v13: "${v2}"}
        - id: s15
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v16
        - id: s17
          call: book
          with: {key: "${keys[1]}", round: []}
        - id: s18
          call: reserve
          with: {key: "${keys[0]}", round: []}
          undo: false
      transactions:
        - id: t19
          type: SPHERE
          steps: [s6, s1]
          forwardRetries: 1
          retries: 1
          order: parallel
          isolation: lock
        - id: t20
          type: SPHERE
          steps: [s1, s3, s12, s15]
          nesting: shallow
        - id: t22
          type: SPHERE
          steps: [s1]
          forwardRetries: 2
          onFailure: continue
          backout: rerun
          transactions:
            - id: t21
              type: SPHERE
              steps: [s12, s3, s15, s14]
              forwardRetries: 1
              retries: 0
              maxDuration: 30ms
              backout: "${error.kind == 'service' ? 'retry' : 'undo'}"
              nesting: shallow
      processes:
        p5:
          steps:
            - id: s8
              call: book
              with: {key: x, round: []}
            - id: s9
              sleep: 3s
          transactions:
            - id: t10
              type: SPHERE
              steps: [s8, s9]
              retries: 0
              backout: undo
              isolation: lock
              undo:
                - id: s11
                  call: book
                  with: {key: x, round: []}
actions:
  - {kind: undo, at: 100ms}
  - {kind: full-disk, at: 329ms967us895ns, peer: p3, for: 5s}
  - {kind: crash, trigger: {}, for: 15s}
  - {kind: crash, trigger: {here: true}, peer: p4, forever: true}
chances: {crash: 0.025, refuse: 0.05, refuseUndo: 0.02, unreachable: 0.25}
calm: 10s
budget: 12h
named: [p2]
attended: true
