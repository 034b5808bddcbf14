description: Two spheres that are undone all at once each have a step between members of the other.
seed: 314574
peers:
  - name: p1
    context: {price: 1}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
    skew: -1h
  - name: p2
    anchor: true
    context: {price: 0}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: 1h
  - name: p3
    anchor: true
    context: {price: 3}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
    skew: 1h
  - name: p4
    context: {price: 2}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
    noBattery: true
  - name: p5
    context: {price: 3}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, concurrency: 1, timeout: 10s}
    skew: -1h
network: {delay: 1ms, jitter: 300ms, bandwidth: 20000}
processes:
  - peer: p5
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          parallel:
            - - id: s2
                steps:
                  - id: s3
                    after: []
                    steps:
                      - id: s4
                        after: []
                        join: all
                        call: reserve
                        with: {key: "${keys[0]}", round: []}
                        into: v5
                        undo:
                          - id: s6
                            call: book
                            with: {key: "${keys[1]}", round: []}
                          - id: s7
                            call: book
                            with: {key: "${keys[0]}", round: []}
                            into: v8
                          - id: s9
                            call: book
                            with: {key: "${keys[1]}", round: []}
                            into: v10
                      - id: s11
                        after: [s4]
                        call: reserve
                        with: {key: "${keys[1]}", round: [], x: "${v5}"}
                        undo:
                          - id: s12
                            call: book
                            with: {key: "${keys[0]}", round: [], x: "${v5}"}
                      - id: s13
                        after: [s4, s11]
                        call: book
                        with: {key: "${keys[0]}", round: [], x: "${v5}"}
                        into: v14
                      - id: s15
                        after: [{step: s13, when: v14 == 0}]
                        call: book
                        with: {key: "${keys[1]}", round: []}
                        into: v16
                      - id: s17
                        after: [{step: s4, when: v5 != 0}]
                        call: charge
                        with: {key: "${keys[1]}", round: [], x: "${v5}"}
                        prefer: peer.context.price
                  - id: s18
                    after: [s3]
                    call: reserve
                    with: {key: "${keys[1]}", round: [], x: "${v5}"}
                  - id: s19
                    after: []
                    call: look
                    with: {key: "${keys[0]}", round: []}
                    into: v20
                    split: one
                    undo:
                      - id: s21
                        call: book
                        with: {key: "${keys[0]}", round: []}
                      - id: s22
                        call: pack
                        with: {key: "${keys[1]}", round: []}
                        into: v23
                        vital: false
                  - id: s24
                    after: [s19]
                    call: book
                    with: {key: "${keys[0]}", round: [], x: "${v20}"}
                    into: v25
                    timeout: 30ms
                    vital: false
            - - id: s26
                call: print
                with: {key: "${keys[0]}", round: []}
            - - id: s27
                call: book
                with: {key: "${keys[1]}", round: []}
                into: v28
          at: p3
      transactions:
        - id: t29
          type: SPHERE
          steps: [s18, s13, s15]
          forwardRetries: 2
          at: p4
          onFailure: continue
          backout: rerun
          nesting: shallow
          order: parallel
          isolation: lock
        - id: t30
          type: SPHERE
          steps: [s17, s15, s11]
          nesting: shallow
          order: parallel
          isolation: lock
          proliferation: cascading
  - peer: p3
    input: {keys: [y, x]}
    at: 189ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          parallel:
            - - id: s2
                steps:
                  - id: s3
                    after: []
                    steps:
                      - id: s4
                        after: []
                        join: all
                        call: reserve
                        with: {key: "${keys[0]}", round: []}
                        into: v5
                        undo:
                          - id: s6
                            call: book
                            with: {key: "${keys[1]}", round: []}
                          - id: s7
                            call: book
                            with: {key: "${keys[0]}", round: []}
                            into: v8
                          - id: s9
                            call: book
                            with: {key: "${keys[1]}", round: []}
                            into: v10
                      - id: s11
                        after: [s4]
                        call: reserve
                        with: {key: "${keys[1]}", round: [], x: "${v5}"}
                        undo:
                          - id: s12
                            call: book
                            with: {key: "${keys[0]}", round: [], x: "${v5}"}
                      - id: s13
                        after: [s4, s11]
                        call: book
                        with: {key: "${keys[0]}", round: [], x: "${v5}"}
                        into: v14
                      - id: s15
                        after: [{step: s13, when: v14 == 0}]
                        call: book
                        with: {key: "${keys[1]}", round: []}
                        into: v16
                      - id: s17
                        after: [{step: s4, when: v5 != 0}]
                        call: charge
                        with: {key: "${keys[1]}", round: [], x: "${v5}"}
                        prefer: peer.context.price
                  - id: s18
                    after: [s3]
                    call: reserve
                    with: {key: "${keys[1]}", round: [], x: "${v5}"}
                  - id: s19
                    after: []
                    call: look
                    with: {key: "${keys[0]}", round: []}
                    into: v20
                    split: one
                    undo:
                      - id: s21
                        call: book
                        with: {key: "${keys[0]}", round: []}
                      - id: s22
                        call: pack
                        with: {key: "${keys[1]}", round: []}
                        into: v23
                        vital: false
                  - id: s24
                    after: [s19]
                    call: book
                    with: {key: "${keys[0]}", round: [], x: "${v20}"}
                    into: v25
                    timeout: 30ms
                    vital: false
            - - id: s26
                call: print
                with: {key: "${keys[0]}", round: []}
            - - id: s27
                call: book
                with: {key: "${keys[1]}", round: []}
                into: v28
          at: p3
      transactions:
        - id: t29
          type: SPHERE
          steps: [s18, s13, s15]
          forwardRetries: 2
          at: p4
          onFailure: continue
          backout: rerun
          nesting: shallow
          order: parallel
          isolation: lock
        - id: t30
          type: SPHERE
          steps: [s17, s15, s11]
          nesting: shallow
          order: parallel
          isolation: lock
          proliferation: cascading
rules: [{step: s4, after: 100ms}, {step: s22, after: 8s}, {step: s27, after: 1s}]
actions:
  - {kind: undo, process: 1, name: cascade}
  - {kind: reboot, at: 5ms, trigger: {verb: undo}, for: 1s}
  - {kind: partition, at: 956ms308us947ns, peer: p3, others: [p5, p5], for: 1s}
  - {kind: jump-clock, at: 23ms402us827ns, peer: p1, by: 2d}
  - {kind: sleep, at: 5ms, trigger: {verb: undo, answered: true}, for: 1s}
  - {kind: login, at: 839ms353us154ns, peer: p5, name: operator}
  - {kind: context, at: 349ms829us782ns, peer: p1, values: {price: 0}}
chances: {refuse: 0.05, unavailable: 0.02, hang: 0.01, late: 0.05}
calm: 1s
budget: 12h
thrifty: true
named: [p3, p4]
attended: true
