description: An undo step waits for a process that waits for the abandoned branch.
seed: 407040
peers:
  - name: p1
    context: {price: 2}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - {name: p2, context: {price: 3}, services: {}, skew: 1h}
  - name: p3
    context: {price: 1}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
    skew: -1h
  - name: p4
    anchor: true
    context: {price: 2}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
    skew: -1h
  - name: p5
    context: {price: 3}
    services:
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
network: {delay: 40ms, loss: 0.02}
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
          call: book
          with: {key: "${keys[0]}", round: []}
          into: v2
        - id: s3
          call: charge
          with: {key: "${keys[1]}", round: [], x: "${v2}"}
        - id: s4
          call: print
          with: {key: "${keys[0]}", round: [], x: "${v2}"}
        - id: s8
          steps:
            - id: s5
              await: ready
              into: r6
            - id: s7
              call: look
              with: {key: "${keys[1]}", round: [], signal: "${r6}"}
        - id: s10
          run: p9
          into: r11
          undo:
            - id: s19
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s20
              call: pack
              with: {key: "${keys[1]}", round: []}
      transactions:
        - id: t21
          type: SEQUENCE
          steps: [s1]
          retries: 2
          compensation: RERUN
          maxDuration: 20h
          onFailure: continue
        - id: t22
          type: SPHERE
          steps: [s3]
          retries: 0
          order: parallel
          proliferation: cascading
        - id: t26
          type: FST
          backoutProtected: true
          at: p1
          isolation: lock
          undo:
            - id: s27
              call: book
              with: {key: "${keys[1]}", round: []}
          transactions:
            - id: t23
              type: SEQUENCE
              steps: [s1, s3, s4]
              retries: 1
              backoutProtected: true
              onFailure: continue
              undo:
                - id: s24
                  call: book
                  with: {key: "${keys[1]}", round: []}
            - id: t25
              type: SEQUENCE
              steps: [s8]
              forwardRetries: 2
      processes:
        p9:
          steps:
            - id: s15
              steps:
                - id: s12
                  await: go
                  into: r13
                - id: s14
                  call: look
                  with: {key: "y", round: [], signal: "${r13}"}
              undo:
                - id: s16
                  call: book
                  with: {key: "y", round: []}
            - id: s17
              call: book
              with: {key: x, round: []}
            - id: s18
              call: look
              with: {key: "y", round: []}
  - peer: p3
    input: {keys: [y, x]}
    at: 183ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: book
          with: {key: "${keys[0]}", round: []}
          into: v2
        - id: s3
          call: charge
          with: {key: "${keys[1]}", round: [], x: "${v2}"}
        - id: s4
          call: print
          with: {key: "${keys[0]}", round: [], x: "${v2}"}
        - id: s8
          steps:
            - id: s5
              await: ready
              into: r6
            - id: s7
              call: look
              with: {key: "${keys[1]}", round: [], signal: "${r6}"}
        - id: s10
          run: p9
          into: r11
          undo:
            - id: s19
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s20
              call: pack
              with: {key: "${keys[1]}", round: []}
      transactions:
        - id: t21
          type: SEQUENCE
          steps: [s1]
          retries: 2
          compensation: RERUN
          maxDuration: 20h
          onFailure: continue
        - id: t22
          type: SPHERE
          steps: [s3]
          retries: 0
          order: parallel
          proliferation: cascading
        - id: t26
          type: FST
          backoutProtected: true
          at: p1
          isolation: lock
          undo:
            - id: s27
              call: book
              with: {key: "${keys[1]}", round: []}
          transactions:
            - id: t23
              type: SEQUENCE
              steps: [s1, s3, s4]
              retries: 1
              backoutProtected: true
              onFailure: continue
              undo:
                - id: s24
                  call: book
                  with: {key: "${keys[1]}", round: []}
            - id: t25
              type: SEQUENCE
              steps: [s8]
              forwardRetries: 2
      processes:
        p9:
          steps:
            - id: s15
              steps:
                - id: s12
                  await: go
                  into: r13
                - id: s14
                  call: look
                  with: {key: "y", round: [], signal: "${r13}"}
              undo:
                - id: s16
                  call: book
                  with: {key: "y", round: []}
            - id: s17
              call: book
              with: {key: x, round: []}
            - id: s18
              call: look
              with: {key: "y", round: []}
actions:
  - {kind: signal, at: 200ms, peer: p2, name: go, values: {serial: -14}}
  - {kind: sleep, at: 2s212ms322us56ns, peer: p2, for: 5s}
  - {kind: full-disk, at: 616ms707us579ns, peer: p2, for: 5s}
  - {kind: crash, at: 5ms, trigger: {}, for: 5s}
  - {kind: full-disk, at: 559ms726us611ns, peer: p3, for: 50ms}
  - {kind: resolve, at: 2s971ms434us595ns, name: abandon}
  - {kind: context, at: 213ms871us255ns, peer: p5, values: {price: 3}}
chances: {refuse: 0.01, refuseUndo: 0.02, unreachable: 0.25, hang: 0.01, late: 0.05}
calm: 3s
budget: 12h
thrifty: true
named: [p2, p1]
attended: true
