description: The guard ends the process and is lost before its fence reaches an old holder, which has to ask home.
seed: 10362101
peers:
  - name: p1
    context: {price: 0}
    services: {book: {undo: true, timeout: 10s}}
    skew: 1h
    noBattery: true
  - name: p2
    context: {price: 1}
    services: {book: {undo: true, timeout: 10s}, charge: {undo: true, timeout: 10s}}
    skew: -1h
  - name: p3
    context: {price: 3}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      pack: {undo: true, concurrency: 1, timeout: 10s}
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
    skew: -1h
  - name: p4
    context: {price: 1}
    services:
      book: {undo: true, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      charge: {undo: true, timeout: 10s}
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
    skew: 1h
  - name: p5
    context: {price: 3}
    users: [operator]
    services: {book: {undo: true, timeout: 10s}, charge: {undo: true, timeout: 10s}, print: {timeout: 10s}}
network: {delay: 40ms, bandwidth: 20000}
processes:
  - peer: p1
    at: 150ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p4}
      steps:
        - id: s1
          call: look
          with: {round: []}
          vital: false
        - id: s2
          call: book
          with: {round: []}
          into: v3
        - id: s4
          if: "false"
          fail: "no"
        - id: s5
          if: v3 != 0
          call: print
          with: {round: []}
          into: v6
          undo:
            - id: s7
              call: book
              with: {round: []}
        - id: s8
          parallel:
            - - id: s12
                parallel:
                  - - id: s13
                      call: charge
                      with: {round: []}
                    - id: s14
                      call: pack
                  - - id: s16
                      if: v6 == 1
                      call: book
                      with: {round: [], x: "${v3}"}
                      into: v17
            - - id: s21
                call: pack
                with: {round: []}
          vital: false
      transactions:
        - id: t25
          type: FST
          retries: 0
          maxDuration: 200ms
          transactions:
            - id: t24
              type: SEQUENCE
              steps: [s21]
        - id: t26
          type: SPHERE
          steps: [s16, s21, s14]
          retries: 1
          onFailure: continue
          backout: rerun
        - id: t27
          type: SPHERE
          steps: [s2, s21, s5]
          retries: 1
          maxDuration: 2s
          onFailure: continue
          order: parallel
rules: [{step: s2, does: refuse}]
actions: [{kind: crash, at: 300ms, trigger: {here: true, answered: true}, peer: p4, forever: true}]
chances: {crash: 0.0625, refuse: 0.01, unreachable: 0.1, hang: 0.125, loseReply: 0.1}
calm: 10s
budget: 12h
named: [p4]
attended: true
maxEvents: 500000
