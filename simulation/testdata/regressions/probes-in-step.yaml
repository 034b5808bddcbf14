description: Two processes with a dozen waiting branches each send more probes at once than a frame takes.
seed: 2324498
peers:
  - name: p1
    context: {price: 2}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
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
    context: {price: 2}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - name: p3
    anchor: true
    context: {price: 0}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - name: p4
    context: {price: 0}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: -1h
  - name: p5
    context: {price: 2}
    services:
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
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
          parallel:
            - - id: s2
                call: pack
                with: {key: "${keys[1]}", round: []}
              - id: s3
                call: pack
                with: {key: "${keys[0]}", round: []}
                into: v4
            - - id: s5
                call: pack
                with: {key: "${keys[1]}", round: []}
                into: v6
              - id: s7
                call: reserve
                with: {key: "${keys[0]}", round: []}
        - id: s8
          each:
            in: "[0, 1, 2]"
            as: i9
            steps:
              - id: s11
                parallel:
                  - - id: s12
                      parallel:
                        - - id: s13
                            call: pack
                            with: {key: "${keys[0]}", round: ["${i9}"]}
                        - - id: s14
                            call: pack
                            with: {key: "${keys[0]}", round: ["${i9}"]}
                            into: v15
                        - - id: s16
                            call: charge
                            with: {key: "${keys[1]}", round: ["${i9}"]}
                  - - id: s17
                      call: charge
                      with: {key: "${keys[1]}", round: ["${i9}"]}
            collect: i9
          into: r10
      transactions:
        - id: t18
          type: JOIN
          steps: [s12, s17]
          backoutProtected: true
          isolation: lock
          undo:
            - id: s19
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s20
              call: charge
              with: {key: "${keys[1]}", round: []}
  - peer: p1
    input: {keys: [y, x]}
    at: 176ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          parallel:
            - - id: s2
                call: pack
                with: {key: "${keys[1]}", round: []}
              - id: s3
                call: pack
                with: {key: "${keys[0]}", round: []}
                into: v4
            - - id: s5
                call: pack
                with: {key: "${keys[1]}", round: []}
                into: v6
              - id: s7
                call: reserve
                with: {key: "${keys[0]}", round: []}
        - id: s8
          each:
            in: "[0, 1, 2]"
            as: i9
            steps:
              - id: s11
                parallel:
                  - - id: s12
                      parallel:
                        - - id: s13
                            call: pack
                            with: {key: "${keys[0]}", round: ["${i9}"]}
                        - - id: s14
                            call: pack
                            with: {key: "${keys[0]}", round: ["${i9}"]}
                            into: v15
                        - - id: s16
                            call: charge
                            with: {key: "${keys[1]}", round: ["${i9}"]}
                  - - id: s17
                      call: charge
                      with: {key: "${keys[1]}", round: ["${i9}"]}
            collect: i9
          into: r10
      transactions:
        - id: t18
          type: JOIN
          steps: [s12, s17]
          backoutProtected: true
          isolation: lock
          undo:
            - id: s19
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s20
              call: charge
              with: {key: "${keys[1]}", round: []}
  - peer: p1
    input: {keys: [x, y]}
    at: 185ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          parallel:
            - - id: s2
                call: pack
                with: {key: "${keys[1]}", round: []}
              - id: s3
                call: pack
                with: {key: "${keys[0]}", round: []}
                into: v4
            - - id: s5
                call: pack
                with: {key: "${keys[1]}", round: []}
                into: v6
              - id: s7
                call: reserve
                with: {key: "${keys[0]}", round: []}
        - id: s8
          each:
            in: "[0, 1, 2]"
            as: i9
            steps:
              - id: s11
                parallel:
                  - - id: s12
                      parallel:
                        - - id: s13
                            call: pack
                            with: {key: "${keys[0]}", round: ["${i9}"]}
                        - - id: s14
                            call: pack
                            with: {key: "${keys[0]}", round: ["${i9}"]}
                            into: v15
                        - - id: s16
                            call: charge
                            with: {key: "${keys[1]}", round: ["${i9}"]}
                  - - id: s17
                      call: charge
                      with: {key: "${keys[1]}", round: ["${i9}"]}
            collect: i9
          into: r10
      transactions:
        - id: t18
          type: JOIN
          steps: [s12, s17]
          backoutProtected: true
          isolation: lock
          undo:
            - id: s19
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s20
              call: charge
              with: {key: "${keys[1]}", round: []}
actions:
  - {kind: undo}
  - {kind: jump-clock, at: 398ms309us110ns, peer: p5}
  - {kind: jump-clock, at: 661ms671us229ns, peer: p5, by: -2d}
  - {kind: full-disk, at: 3s65ms652us207ns, peer: p2, for: 15s}
  - {kind: mute, trigger: {answered: true}, others: [p4], for: 15s}
  - {kind: mute, at: 3s522ms652us814ns, peer: p2, others: [p1], for: 50ms}
chances: {refuse: 0.125, late: 0.125}
calm: 10s
budget: 12h
thrifty: true
attended: true
