description: A cycle runs through undo steps that a clone's clone is running.
seed: 49374
peers:
  - name: p1
    context: {price: 0}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
    cache: -1
  - name: p2
    context: {price: 3}
    users: [operator]
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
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
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    skew: 1h
    cache: -1
  - name: p3
    context: {price: 0}
    services: {reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}}
    skew: 1h
    cache: -1
  - name: p4
    context: {price: 1}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    cache: -1
  - name: p5
    context: {price: 0}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
    cache: -1
network: {delay: 1ms, bandwidth: 20000}
processes:
  - peer: p2
    at: 150ms
    definition:
      dpdl: 1
      name: random
      timeout: 4d4h
      rollback: declared
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          route: true
        - id: s2
          route: true
        - id: s3
          call: look
          with: {key: "${keys[0]}", round: []}
          into: v4
        - id: s5
          parallel:
            - - id: s6
                call: reserve
                with: {key: "${keys[1]}", round: []}
                into: v7
              - id: s8
                call: book
                with: {key: "${keys[1]}", round: []}
            - - id: s9
                call: look
                with: {key: "${keys[1]}", round: [], x: "${v4}"}
              - id: s10
                call: pack
                with: {key: "${keys[0]}", round: []}
                into: v11
            - - id: s12
                call: book
                with: {key: "${keys[0]}", round: [], x: "${v4}"}
                into: v13
              - id: s14
                call: charge
                with: {key: "${keys[0]}", round: [], x: "${v13}"}
                into: v15
          at: p1
      transactions:
        - id: t16
          type: SPHERE
          steps: [s8]
          maxDuration: 20h
          backout: undo
        - id: t17
          type: SEQUENCE
          steps: [s9, s10]
          forwardRetries: 1
          maxDuration: 20h
          onFailure: continue
          undo:
            - id: s18
              call: book
              with: {key: "${keys[0]}", round: []}
            - id: s19
              call: charge
              with: {key: "${keys[0]}", round: []}
              into: v20
        - id: t21
          type: SPHERE
          steps: [s10, s12]
          order: parallel
  - peer: p2
    input: {keys: [y, x]}
    at: 166ms
    definition:
      dpdl: 1
      name: random
      timeout: 4d4h
      rollback: declared
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          route: true
        - id: s2
          route: true
        - id: s3
          call: look
          with: {key: "${keys[0]}", round: []}
          into: v4
        - id: s5
          parallel:
            - - id: s6
                call: reserve
                with: {key: "${keys[1]}", round: []}
                into: v7
              - id: s8
                call: book
                with: {key: "${keys[1]}", round: []}
            - - id: s9
                call: look
                with: {key: "${keys[1]}", round: [], x: "${v4}"}
              - id: s10
                call: pack
                with: {key: "${keys[0]}", round: []}
                into: v11
            - - id: s12
                call: book
                with: {key: "${keys[0]}", round: [], x: "${v4}"}
                into: v13
              - id: s14
                call: charge
                with: {key: "${keys[0]}", round: [], x: "${v13}"}
                into: v15
          at: p1
      transactions:
        - id: t16
          type: SPHERE
          steps: [s8]
          maxDuration: 20h
          backout: undo
        - id: t17
          type: SEQUENCE
          steps: [s9, s10]
          forwardRetries: 1
          maxDuration: 20h
          onFailure: continue
          undo:
            - id: s18
              call: book
              with: {key: "${keys[0]}", round: []}
            - id: s19
              call: charge
              with: {key: "${keys[0]}", round: []}
              into: v20
        - id: t21
          type: SPHERE
          steps: [s10, s12]
          order: parallel
  - peer: p1
    input: {keys: [y, x]}
    at: 150ms
    definition:
      dpdl: 1
      name: random
      timeout: 4d4h
      rollback: declared
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          route: true
        - id: s2
          route: true
        - id: s3
          call: look
          with: {key: "${keys[0]}", round: []}
          into: v4
        - id: s5
          parallel:
            - - id: s6
                call: reserve
                with: {key: "${keys[1]}", round: []}
                into: v7
              - id: s8
                call: book
                with: {key: "${keys[1]}", round: []}
            - - id: s9
                call: look
                with: {key: "${keys[1]}", round: [], x: "${v4}"}
              - id: s10
                call: pack
                with: {key: "${keys[0]}", round: []}
                into: v11
            - - id: s12
                call: book
                with: {key: "${keys[0]}", round: [], x: "${v4}"}
                into: v13
              - id: s14
                call: charge
                with: {key: "${keys[0]}", round: [], x: "${v13}"}
                into: v15
          at: p1
      transactions:
        - id: t16
          type: SPHERE
          steps: [s8]
          maxDuration: 20h
          backout: undo
        - id: t17
          type: SEQUENCE
          steps: [s9, s10]
          forwardRetries: 1
          maxDuration: 20h
          onFailure: continue
          undo:
            - id: s18
              call: book
              with: {key: "${keys[0]}", round: []}
            - id: s19
              call: charge
              with: {key: "${keys[0]}", round: []}
              into: v20
        - id: t21
          type: SPHERE
          steps: [s10, s12]
          order: parallel
rules: [{step: s10, after: 8s}]
actions:
  - {kind: move, at: 315ms154us464ns, peer: p5, others: [p3], for: 50ms}
  - {kind: mute, at: 91ms281us453ns, peer: p2, for: 50ms}
  - {kind: flap, at: 359ms514us715ns, peer: p3, for: 1s, by: 200ms}
  - {kind: login, at: 435ms465us84ns, peer: p4, name: operator}
chances: {crash: 0.025, refuse: 0.125, refuseUndo: 0.1, hang: 0.05}
calm: 1s
budget: 12h
thrifty: true
named: [p1]
attended: true
