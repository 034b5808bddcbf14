description: A branch is rolled back by another process just as it would tell its parent to go on.
seed: 78815
peers:
  - name: p1
    context: {price: 2}
    services: {print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
  - name: p2
    context: {price: 1}
    users: [operator]
    services:
      book:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
  - name: p3
    context: {price: 2}
    services:
      book:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - name: p4
    anchor: true
    context: {price: 0}
    services:
      book:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
  - name: p5
    context: {price: 0}
    services: {cache: {protected: true, volatile: true, timeout: 10s}}
network: {delay: 40ms}
processes:
  - peer: p1
    at: 150ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          steps:
            - id: s2
              after: []
              join: all
              parallel:
                - - id: s6
                    steps:
                      - id: s3
                        await: go
                        into: r4
                      - id: s5
                        call: look
                        with: {key: "${keys[1]}", round: [], signal: "${r4}"}
                - - id: s7
                    call: pack
                    with: {key: "${keys[0]}", round: []}
                    into: v8
                  - id: s9
                    call: book
                    with: {key: "${keys[0]}", round: [], x: "${v8}"}
                    into: v10
                - - id: s11
                    steps:
                      - id: s12
                        call: book
                        with: {key: "${keys[1]}", round: []}
                        into: v13
            - id: s14
              after: []
              call: reserve
              with: {key: "${keys[0]}", round: []}
              into: v15
            - id: s16
              after: [s2]
              call: charge
              with: {key: "${keys[0]}", round: [], x: "${v13}"}
            - id: s17
              after: [s16]
              steps:
                - id: s18
                  parallel:
                    - - id: s19
                        call: pack
                        with: {key: "${keys[0]}", round: [], x: "${v13}"}
                      - id: s20
                        call: hold
                        with: {key: "${keys[1]}", round: [], x: "${v10}"}
                    - - id: s21
                        call: print
                        with: {key: "${keys[0]}", round: []}
                        into: v22
                    - - id: s23
                        call: print
                        with: {key: "${keys[1]}", round: [], x: "${v10}"}
                        into: v24
                  at: p4
              split: one
            - id: s25
              after: [{step: s14, when: v15 != 1}]
              join: all
              call: pack
              with: {key: "${keys[1]}", round: [], x: "${v15}"}
  - peer: p1
    input: {keys: [x, y]}
    at: 184ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          steps:
            - id: s2
              after: []
              join: all
              parallel:
                - - id: s6
                    steps:
                      - id: s3
                        await: go
                        into: r4
                      - id: s5
                        call: look
                        with: {key: "${keys[1]}", round: [], signal: "${r4}"}
                - - id: s7
                    call: pack
                    with: {key: "${keys[0]}", round: []}
                    into: v8
                  - id: s9
                    call: book
                    with: {key: "${keys[0]}", round: [], x: "${v8}"}
                    into: v10
                - - id: s11
                    steps:
                      - id: s12
                        call: book
                        with: {key: "${keys[1]}", round: []}
                        into: v13
            - id: s14
              after: []
              call: reserve
              with: {key: "${keys[0]}", round: []}
              into: v15
            - id: s16
              after: [s2]
              call: charge
              with: {key: "${keys[0]}", round: [], x: "${v13}"}
            - id: s17
              after: [s16]
              steps:
                - id: s18
                  parallel:
                    - - id: s19
                        call: pack
                        with: {key: "${keys[0]}", round: [], x: "${v13}"}
                      - id: s20
                        call: hold
                        with: {key: "${keys[1]}", round: [], x: "${v10}"}
                    - - id: s21
                        call: print
                        with: {key: "${keys[0]}", round: []}
                        into: v22
                    - - id: s23
                        call: print
                        with: {key: "${keys[1]}", round: [], x: "${v10}"}
                        into: v24
                  at: p4
              split: one
            - id: s25
              after: [{step: s14, when: v15 != 1}]
              join: all
              call: pack
              with: {key: "${keys[1]}", round: [], x: "${v15}"}
  - peer: p1
    input: {keys: [x, y]}
    at: 161ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          steps:
            - id: s2
              after: []
              join: all
              parallel:
                - - id: s6
                    steps:
                      - id: s3
                        await: go
                        into: r4
                      - id: s5
                        call: look
                        with: {key: "${keys[1]}", round: [], signal: "${r4}"}
                - - id: s7
                    call: pack
                    with: {key: "${keys[0]}", round: []}
                    into: v8
                  - id: s9
                    call: book
                    with: {key: "${keys[0]}", round: [], x: "${v8}"}
                    into: v10
                - - id: s11
                    steps:
                      - id: s12
                        call: book
                        with: {key: "${keys[1]}", round: []}
                        into: v13
            - id: s14
              after: []
              call: reserve
              with: {key: "${keys[0]}", round: []}
              into: v15
            - id: s16
              after: [s2]
              call: charge
              with: {key: "${keys[0]}", round: [], x: "${v13}"}
            - id: s17
              after: [s16]
              steps:
                - id: s18
                  parallel:
                    - - id: s19
                        call: pack
                        with: {key: "${keys[0]}", round: [], x: "${v13}"}
                      - id: s20
                        call: hold
                        with: {key: "${keys[1]}", round: [], x: "${v10}"}
                    - - id: s21
                        call: print
                        with: {key: "${keys[0]}", round: []}
                        into: v22
                    - - id: s23
                        call: print
                        with: {key: "${keys[1]}", round: [], x: "${v10}"}
                        into: v24
                  at: p4
              split: one
            - id: s25
              after: [{step: s14, when: v15 != 1}]
              join: all
              call: pack
              with: {key: "${keys[1]}", round: [], x: "${v15}"}
rules: [{step: s9, after: 8s}]
actions:
  - {kind: signal, at: 192ms, peer: p2, name: go, values: {serial: -5}}
  - {kind: undo, at: 1s, process: 1}
calm: 0s
budget: 12h
thrifty: true
named: [p2, p4]
attended: true
