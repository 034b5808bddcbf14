description: A process completes without its guard, which then returns.
seed: 454114
peers:
  - name: p1
    anchor: true
    context: {price: 0}
    users: [operator]
    services: {book: {undo: true, timeout: 10s}, charge: {undo: true, timeout: 10s}, print: {timeout: 10s}}
    cache: -1
  - name: p2
    context: {price: 1}
    services:
      book: {undo: true, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      print: {timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: 1h
    cache: -1
  - name: p3
    context: {price: 3}
    services:
      book: {undo: true, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      look: {readonly: true, timeout: 10s}
    skew: 1h
    cache: -1
  - name: p4
    context: {price: 2}
    services:
      charge: {undo: true, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      pack: {undo: true, timeout: 10s}
      print: {timeout: 10s}
    skew: 1h
    noBattery: true
    cache: -1
  - name: p5
    context: {price: 3}
    services: {charge: {undo: true, timeout: 10s}, reserve: {undo: true, confirm: true, timeout: 10s}}
    cache: -1
network: {loss: 0.02}
processes:
  - peer: p5
    at: 150ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p1}
      steps:
        - id: s1
          alternatives:
            - - id: s2
                alternatives:
                  - - id: s3
                      call: reserve
                      with: {round: []}
                      undo: false
                    - id: s4
                      call: reserve
                      with: {round: []}
                  - when: error.kind == 'provider'
                    steps:
                      - id: s5
                        call: hold
                        with: {round: []}
                        undo:
                          - id: s6
                            call: book
                            with: {round: []}
                      - id: s7
                        alternatives:
                          - - id: s8
                              call: hold
                              with: {round: []}
                          - - id: s9
                              call: book
                              with: {round: []}
                              into: v10
                        reopen: true
            - - id: s17
                steps:
                  - id: s16
                    set: {c11: 0}
                  - id: s12
                    loop:
                      steps:
                        - id: s13
                          call: book
                          with: {round: ["${c11}"]}
                          into: v14
                        - id: s15
                          set: {c11: "${c11 + 1}"}
                      until: c11 >= 1
            - - id: s18
                call: look
                with: {round: []}
                into: v19
                undo:
                  - id: s20
                    call: book
                    with: {round: []}
      transactions:
        - id: t21
          type: SEQUENCE
          steps: [s9]
          compensation: RERUN
        - id: t22
          type: SEQUENCE
          steps: [s13]
          retries: 0
        - id: t23
          type: SPHERE
          steps: [s18, s9, s8, s5]
          retries: 0
          at: p1
          nesting: shallow
actions:
  - {kind: mute, at: 5ms, trigger: {verb: commit}, others: [p2], for: 50ms}
  - {kind: sleep, at: 5s146ms409us633ns, peer: p4, for: 15s}
  - {kind: mute, trigger: {verb: undo, answered: true}, others: [p5], for: 50ms}
  - {kind: jump-clock, at: 4s814ms266us730ns, peer: p4}
  - {kind: resolve, at: 2s497ms336us38ns, name: abandon}
  - {kind: partition, trigger: {here: true}, peer: p1, for: 1m}
chances: {crash: 0.0625, refuseUndo: 0.02, unavailable: 0.25, hang: 0.01, loseReply: 0.02, late: 0.05}
calm: 10s
budget: 12h
named: [p1, p1]
attended: true
