description: A cycle runs through a sweeper, which has only a marker for the effect that is waited for.
seed: 268071
peers:
  - name: p1
    context: {price: 0}
    users: [operator]
    services: {pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
    skew: -1h
    cache: -1
  - name: p2
    context: {price: 2}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
    skew: -1h
    cache: -1
  - name: p3
    context: {price: 2}
    services:
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    cache: -1
  - name: p4
    context: {price: 0}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
    cache: -1
  - name: p5
    context: {price: 3}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: 1h
    cache: -1
network: {jitter: 300ms}
processes:
  - peer: p4
    at: 150ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s31
          steps:
            - id: s30
              set: {c1: 0}
            - id: s2
              loop:
                steps:
                  - id: s3
                    steps:
                      - id: s11
                        after: []
                        steps:
                          - id: s10
                            set: {c4: 0}
                          - id: s5
                            loop:
                              steps:
                                - id: s6
                                  call: look
                                  with: {key: "${keys[1]}", round: ["${c1}", "${c4}"]}
                                  into: v7
                                - id: s8
                                  call: print
                                  with: {key: "${keys[1]}", round: ["${c1}", "${c4}"]}
                                - id: s9
                                  set: {c4: "${c4 + 1}"}
                              until: c4 >= 0
                        split: one
                      - id: s12
                        after: [s11]
                        call: pack
                        with: {key: "${keys[1]}", round: ["${c1}"], x: "${v7}"}
                        into: v13
                        split: one
                      - id: s14
                        after: []
                        steps:
                          - id: s15
                            after: []
                            join: all
                            call: book
                            with: {key: "${keys[0]}", round: ["${c1}"]}
                          - id: s16
                            after: [s15]
                            call: pack
                            with: {key: "${keys[1]}", round: ["${c1}"]}
                            into: v17
                          - id: s18
                            after: [s16]
                            join: all
                            call: hold
                            with: {key: "${keys[0]}", round: ["${c1}"]}
                          - id: s19
                            after: [{step: s15, when: "false"}, s16, {step: s18, when: v17 != 1}]
                            join: all
                            call: book
                            with: {key: "${keys[0]}", round: ["${c1}"]}
                      - id: s20
                        after: [{step: s11, when: v7 != 0}]
                        call: reserve
                        with: {key: "${keys[1]}", round: ["${c1}"], x: "${v7}"}
                        into: v21
                        undo:
                          - id: s22
                            call: book
                            with: {key: "${keys[0]}", round: ["${c1}"], x: "${v7}"}
                          - id: s23
                            call: look
                            with: {key: "${keys[1]}", round: ["${c1}"], x: "${v7}"}
                            into: v24
                            timeout: 200ms
                      - id: s25
                        after: [s11, s14]
                        call: reserve
                        with: {key: "${keys[1]}", round: ["${c1}"], x: "${v17}"}
                        into: v26
                        split: one
                      - id: s27
                        after: [s11]
                        call: charge
                        with: {key: "${keys[0]}", round: ["${c1}"], x: "${v7}"}
                        into: v28
                  - id: s29
                    set: {c1: "${c1 + 1}"}
                until: c1 >= 2
      transactions:
        - id: t32
          type: SPHERE
          steps: [s6]
          retries: 2
          onFailure: continue
          backout: rerun
          order: parallel
          isolation: lock
          undo:
            - id: s33
              call: book
              with: {key: "${keys[0]}", round: []}
            - id: s34
              call: book
              with: {key: "${keys[1]}", round: []}
              into: v35
        - id: t36
          type: SPHERE
          steps: [s27, s6]
          forwardRetries: 1
          retries: 0
          onFailure: continue
          isolation: lock
  - peer: p4
    input: {keys: [x, y]}
    at: 162ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s31
          steps:
            - id: s30
              set: {c1: 0}
            - id: s2
              loop:
                steps:
                  - id: s3
                    steps:
                      - id: s11
                        after: []
                        steps:
                          - id: s10
                            set: {c4: 0}
                          - id: s5
                            loop:
                              steps:
                                - id: s6
                                  call: look
                                  with: {key: "${keys[1]}", round: ["${c1}", "${c4}"]}
                                  into: v7
                                - id: s8
                                  call: print
                                  with: {key: "${keys[1]}", round: ["${c1}", "${c4}"]}
                                - id: s9
                                  set: {c4: "${c4 + 1}"}
                              until: c4 >= 0
                        split: one
                      - id: s12
                        after: [s11]
                        call: pack
                        with: {key: "${keys[1]}", round: ["${c1}"], x: "${v7}"}
                        into: v13
                        split: one
                      - id: s14
                        after: []
                        steps:
                          - id: s15
                            after: []
                            join: all
                            call: book
                            with: {key: "${keys[0]}", round: ["${c1}"]}
                          - id: s16
                            after: [s15]
                            call: pack
                            with: {key: "${keys[1]}", round: ["${c1}"]}
                            into: v17
                          - id: s18
                            after: [s16]
                            join: all
                            call: hold
                            with: {key: "${keys[0]}", round: ["${c1}"]}
                          - id: s19
                            after: [{step: s15, when: "false"}, s16, {step: s18, when: v17 != 1}]
                            join: all
                            call: book
                            with: {key: "${keys[0]}", round: ["${c1}"]}
                      - id: s20
                        after: [{step: s11, when: v7 != 0}]
                        call: reserve
                        with: {key: "${keys[1]}", round: ["${c1}"], x: "${v7}"}
                        into: v21
                        undo:
                          - id: s22
                            call: book
                            with: {key: "${keys[0]}", round: ["${c1}"], x: "${v7}"}
                          - id: s23
                            call: look
                            with: {key: "${keys[1]}", round: ["${c1}"], x: "${v7}"}
                            into: v24
                            timeout: 200ms
                      - id: s25
                        after: [s11, s14]
                        call: reserve
                        with: {key: "${keys[1]}", round: ["${c1}"], x: "${v17}"}
                        into: v26
                        split: one
                      - id: s27
                        after: [s11]
                        call: charge
                        with: {key: "${keys[0]}", round: ["${c1}"], x: "${v7}"}
                        into: v28
                  - id: s29
                    set: {c1: "${c1 + 1}"}
                until: c1 >= 2
      transactions:
        - id: t32
          type: SPHERE
          steps: [s6]
          retries: 2
          onFailure: continue
          backout: rerun
          order: parallel
          isolation: lock
          undo:
            - id: s33
              call: book
              with: {key: "${keys[0]}", round: []}
            - id: s34
              call: book
              with: {key: "${keys[1]}", round: []}
              into: v35
        - id: t36
          type: SPHERE
          steps: [s27, s6]
          forwardRetries: 1
          retries: 0
          onFailure: continue
          isolation: lock
rules:
  - {step: s15, after: 100ms}
  - {step: s23, after: 1s}
  - {step: s25, does: refuse}
  - {step: s27, times: 1, does: refuse}
actions:
  - {kind: undo, at: 100ms, process: 1, name: cascade}
  - {kind: jump-clock, trigger: {}, by: 2d}
  - {kind: mute, at: 3s726ms360us558ns, peer: p4, others: [p5], for: 50ms}
  - {kind: flap, at: 118ms921us539ns, peer: p1, for: 1s, by: 200ms}
  - {kind: sleep, at: 678ms122us701ns, peer: p4, for: 50ms}
  - {kind: mute, at: 5ms, trigger: {verb: undo}, others: [p3, p3], for: 1s}
chances:
  crash: 0.025
  refuse: 0.05
  refuseUndo: 0.02
  unavailable: 0.02
  hang: 0.01
  loseReply: 0.1
  late: 0.05
calm: 10s
budget: 12h
thrifty: true
attended: true
