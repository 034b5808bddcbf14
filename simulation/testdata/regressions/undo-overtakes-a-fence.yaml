description: A completed process is reopened before a provider has had its guard's fence.
seed: 67523
peers:
  - name: p1
    context: {price: 0}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    noBattery: true
    cache: -1
  - name: p2
    context: {price: 0}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
    cache: -1
  - name: p3
    context: {price: 3}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, concurrency: 1, timeout: 10s}
    skew: -1h
    cache: -1
  - name: p4
    context: {price: 2}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, concurrency: 1, timeout: 10s}
    skew: -1h
    cache: -1
  - name: p5
    context: {price: 1}
    services: {reserve: {undo: true, confirm: true, timeout: 10s}}
    skew: 1h
    cache: -1
network: {jitter: 10ms}
processes:
  - peer: p2
    at: 150ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s, at: p5}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          each:
            in: "[]"
            as: i2
            steps:
              - id: s4
                ask:
                  user: operator
                  fields:
                    pick: {options: [0, 1]}
                into: r5
              - id: s6
                if: "true"
                each:
                  in: "[0]"
                  as: i7
                  steps:
                    - id: s9
                      call: book
                      with: {key: "${keys[1]}", round: ["${i2}", "${i7}"]}
                      providers: {try: 1, best: "-peer.context.price"}
                    - id: s10
                      call: book
                      with: {key: "${keys[1]}", round: ["${i2}", "${i7}"], x: "${i2}"}
                      providers: {try: 3, keep: 2, best: "-peer.context.price"}
                  collect: i7
                into: r8
            collect: i2
          into: r3
        - id: s11
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v12
        - id: s13
          call: charge
          with: {key: "${keys[0]}", round: [], x: "${v12}"}
          into: v14
          undo:
            - id: s15
              call: book
              with: {key: "${keys[0]}", round: []}
        - id: s17
          set: {v16: "${v14}"}
        - id: s18
          call: pack
          with: {key: "${keys[0]}", round: [], x: "${v14}"}
        - id: s19
          call: hold
          with: {key: "${keys[0]}", round: []}
          undo:
            - id: s20
              call: book
              with: {key: "${keys[1]}", round: [], x: "${v12}"}
        - id: s21
          call: charge
          with: {key: "${keys[0]}", round: [], x: "${v12}"}
      transactions:
        - id: t22
          type: SPHERE
          steps: [s6]
          retries: 2
          iterate: false
        - id: t23
          type: SPHERE
          steps: [s11, s19]
          forwardRetries: 1
          order: parallel
          isolation: lock
  - peer: p5
    input: {keys: [x, y]}
    at: 162ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s, at: p5}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          each:
            in: "[]"
            as: i2
            steps:
              - id: s4
                ask:
                  user: operator
                  fields:
                    pick: {options: [0, 1]}
                into: r5
              - id: s6
                if: "true"
                each:
                  in: "[0]"
                  as: i7
                  steps:
                    - id: s9
                      call: book
                      with: {key: "${keys[1]}", round: ["${i2}", "${i7}"]}
                      providers: {try: 1, best: "-peer.context.price"}
                    - id: s10
                      call: book
                      with: {key: "${keys[1]}", round: ["${i2}", "${i7}"], x: "${i2}"}
                      providers: {try: 3, keep: 2, best: "-peer.context.price"}
                  collect: i7
                into: r8
            collect: i2
          into: r3
        - id: s11
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v12
        - id: s13
          call: charge
          with: {key: "${keys[0]}", round: [], x: "${v12}"}
          into: v14
          undo:
            - id: s15
              call: book
              with: {key: "${keys[0]}", round: []}
        - id: s17
          set: {v16: "${v14}"}
        - id: s18
          call: pack
          with: {key: "${keys[0]}", round: [], x: "${v14}"}
        - id: s19
          call: hold
          with: {key: "${keys[0]}", round: []}
          undo:
            - id: s20
              call: book
              with: {key: "${keys[1]}", round: [], x: "${v12}"}
        - id: s21
          call: charge
          with: {key: "${keys[0]}", round: [], x: "${v12}"}
      transactions:
        - id: t22
          type: SPHERE
          steps: [s6]
          retries: 2
          iterate: false
        - id: t23
          type: SPHERE
          steps: [s11, s19]
          forwardRetries: 1
          order: parallel
          isolation: lock
  - peer: p4
    input: {keys: [y, x]}
    at: 151ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s, at: p5}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          each:
            in: "[]"
            as: i2
            steps:
              - id: s4
                ask:
                  user: operator
                  fields:
                    pick: {options: [0, 1]}
                into: r5
              - id: s6
                if: "true"
                each:
                  in: "[0]"
                  as: i7
                  steps:
                    - id: s9
                      call: book
                      with: {key: "${keys[1]}", round: ["${i2}", "${i7}"]}
                      providers: {try: 1, best: "-peer.context.price"}
                    - id: s10
                      call: book
                      with: {key: "${keys[1]}", round: ["${i2}", "${i7}"], x: "${i2}"}
                      providers: {try: 3, keep: 2, best: "-peer.context.price"}
                  collect: i7
                into: r8
            collect: i2
          into: r3
        - id: s11
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v12
        - id: s13
          call: charge
          with: {key: "${keys[0]}", round: [], x: "${v12}"}
          into: v14
          undo:
            - id: s15
              call: book
              with: {key: "${keys[0]}", round: []}
        - id: s17
          set: {v16: "${v14}"}
        - id: s18
          call: pack
          with: {key: "${keys[0]}", round: [], x: "${v14}"}
        - id: s19
          call: hold
          with: {key: "${keys[0]}", round: []}
          undo:
            - id: s20
              call: book
              with: {key: "${keys[1]}", round: [], x: "${v12}"}
        - id: s21
          call: charge
          with: {key: "${keys[0]}", round: [], x: "${v12}"}
      transactions:
        - id: t22
          type: SPHERE
          steps: [s6]
          retries: 2
          iterate: false
        - id: t23
          type: SPHERE
          steps: [s11, s19]
          forwardRetries: 1
          order: parallel
          isolation: lock
rules: [{step: s10, after: 100ms}, {step: s11, times: 1, does: refuse}, {step: s20, after: 8s}]
actions:
  - {kind: undo, at: 1s, process: 2, name: cascade}
  - {kind: jump-clock, trigger: {}}
  - {kind: move, at: 686ms967us649ns, peer: p1, others: [p3, p4], for: 5s}
  - {kind: sleep, trigger: {}, for: 50ms}
  - {kind: move, at: 296ms991us184ns, peer: p3, others: [p3], for: 50ms}
  - {kind: mute, at: 5ms, trigger: {verb: commit}, others: [p1, p3], for: 15s}
  - {kind: resolve, at: 2s354ms773us571ns, name: abandon}
chances: {crash: 0.025, refuse: 0.01, refuseUndo: 0.1, unreachable: 0.25, loseReply: 0.25}
calm: 1s
budget: 12h
named: [p5]
attended: true
