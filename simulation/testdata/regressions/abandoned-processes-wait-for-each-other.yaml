description: Each of two abandoned processes has a later call than the other, and one of those is in a branch that was given up.
seed: 11699
peers:
  - name: p1
    anchor: true
    context: {price: 1}
    services:
      book:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    noBattery: true
    cache: -1
  - name: p2
    anchor: true
    courier: true
    context: {price: 2}
    services:
      book:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    cache: -1
  - name: p3
    context: {price: 3}
    services:
      book:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    cache: -1
  - name: p4
    context: {price: 0}
    users: [operator]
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
    cache: -1
  - name: p5
    context: {price: 2}
    services:
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
      reserve: {undo: true, confirm: true, timeout: 10s}
    cache: -1
links: [{a: p4, b: p1}, {a: p4, b: p2}, {a: p1, b: p2}, {a: p5, b: p3}, {a: p5, b: p2}, {a: p3, b: p2}]
network: {delay: 40ms, loss: 0.02}
processes:
  - peer: p1
    at: 150ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 2m, at: p3}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: book
          with: {key: "${keys[0]}", round: []}
          providers: {try: 1, best: "-peer.context.price"}
        - id: s2
          parallel:
            - - id: s3
                call: look
                with: {key: "${keys[1]}", round: []}
              - id: s4
                call: look
                with: {key: "${keys[1]}", round: []}
                into: v5
                undo: false
            - - id: s6
                parallel:
                  - - id: s7
                      call: reserve
                      with: {key: "${keys[1]}", round: []}
                      into: v8
                  - - id: s9
                      parallel:
                        - - id: s10
                            call: reserve
                            with: {key: "${keys[0]}", round: []}
                            into: v11
                            vital: false
                        - - id: s12
                            if: "true"
                            call: hold
                            with: {key: "${keys[1]}", round: []}
                            into: v13
                        - - id: s14
                            call: book
                            with: {key: "${keys[0]}", round: []}
                            into: v15
                  - - id: s16
                      call: reserve
                      with: {key: "${keys[1]}", round: []}
                      into: v17
          at: p3
  - peer: p1
    input: {keys: [x, y]}
    at: 154ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 2m, at: p3}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: book
          with: {key: "${keys[0]}", round: []}
          providers: {try: 1, best: "-peer.context.price"}
        - id: s2
          parallel:
            - - id: s3
                call: look
                with: {key: "${keys[1]}", round: []}
              - id: s4
                call: look
                with: {key: "${keys[1]}", round: []}
                into: v5
                undo: false
            - - id: s6
                parallel:
                  - - id: s7
                      call: reserve
                      with: {key: "${keys[1]}", round: []}
                      into: v8
                  - - id: s9
                      parallel:
                        - - id: s10
                            call: reserve
                            with: {key: "${keys[0]}", round: []}
                            into: v11
                            vital: false
                        - - id: s12
                            if: "true"
                            call: hold
                            with: {key: "${keys[1]}", round: []}
                            into: v13
                        - - id: s14
                            call: book
                            with: {key: "${keys[0]}", round: []}
                            into: v15
                  - - id: s16
                      call: reserve
                      with: {key: "${keys[1]}", round: []}
                      into: v17
          at: p3
  - peer: p5
    input: {keys: [y, x]}
    at: 158ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 2m, at: p3}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: book
          with: {key: "${keys[0]}", round: []}
          providers: {try: 1, best: "-peer.context.price"}
        - id: s2
          parallel:
            - - id: s3
                call: look
                with: {key: "${keys[1]}", round: []}
              - id: s4
                call: look
                with: {key: "${keys[1]}", round: []}
                into: v5
                undo: false
            - - id: s6
                parallel:
                  - - id: s7
                      call: reserve
                      with: {key: "${keys[1]}", round: []}
                      into: v8
                  - - id: s9
                      parallel:
                        - - id: s10
                            call: reserve
                            with: {key: "${keys[0]}", round: []}
                            into: v11
                            vital: false
                        - - id: s12
                            if: "true"
                            call: hold
                            with: {key: "${keys[1]}", round: []}
                            into: v13
                        - - id: s14
                            call: book
                            with: {key: "${keys[0]}", round: []}
                            into: v15
                  - - id: s16
                      call: reserve
                      with: {key: "${keys[1]}", round: []}
                      into: v17
          at: p3
rules: [{step: s10, after: 100ms}]
actions:
  - {kind: undo, at: 1s, name: cascade}
  - {kind: full-disk, at: 291ms641us456ns, peer: p1, for: 5s}
  - {kind: move, peer: p2, others: [p4, p1, p2], for: 700ms}
  - {kind: move, at: 700ms, peer: p2, others: [p5, p3, p2], for: 700ms}
  - {kind: crash, trigger: {here: true, answered: true}, peer: p3, forever: true}
chances: {crash: 0.025, unavailable: 0.25, hang: 0.125, loseReply: 0.25, late: 0.125}
calm: 1s
budget: 12h
named: [p3, p3]
attended: true
