description: A person's retry reaches a fenced effect's peer after the next takeover has.
seed: 68109
peers:
  - name: p1
    anchor: true
    context: {price: 3}
    users: [operator]
    services: {book: {undo: true, timeout: 10s}, reserve: {undo: true, confirm: true, timeout: 10s}}
    skew: 1h
  - name: p2
    context: {price: 3}
    services:
      book: {undo: true, timeout: 10s}
      hold: {undo: true, protected: true, timeout: 10s}
      print: {timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
  - name: p3
    context: {price: 1}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: -1h
  - name: p4
    context: {price: 3}
    services:
      book: {undo: true, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      charge: {undo: true, concurrency: 1, timeout: 10s}
      hold: {undo: true, protected: true, timeout: 10s}
      pack: {undo: true, concurrency: 1, timeout: 10s}
    skew: 1h
  - name: p5
    context: {price: 0}
    services:
      book: {undo: true, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      pack: {undo: true, concurrency: 1, timeout: 10s}
network: {delay: 1ms, jitter: 300ms, loss: 0.25, bandwidth: 20000}
processes:
  - peer: p2
    at: 150ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s}
      steps:
        - id: s1
          call: pack
          with: {round: []}
        - id: s2
          call: charge
          with: {round: []}
          into: v3
        - id: s4
          ask:
            user: operator
            fields:
              pick: {options: [0, 1]}
          into: r5
          reopen: true
        - id: s6
          call: pack
          with: {round: []}
          into: v7
        - id: s8
          call: book
          with: {round: []}
          into: v9
        - id: s10
          alternatives:
            - - id: s11
                alternatives:
                  - - id: s12
                      alternatives:
                        - - id: s13
                            call: charge
                            with: {round: [], x: "${v9}"}
                            into: v14
                        - - id: s15
                            call: pack
                            with: {round: [], x: "${v3}"}
                  - - id: s16
                      call: book
                      with: {round: [], x: "${v7}"}
                  - when: error.kind == 'service'
                    steps:
                      - id: s17
                        call: charge
                        with: {round: [], x: "${v7}"}
                reopen: true
            - - id: s18
                call: charge
                with: {round: []}
            - when: error.kind == 'service'
              steps:
                - id: s19
                  call: print
                  with: {round: []}
                  into: v20
          reopen: true
      transactions:
        - id: t21
          type: SEQUENCE
          steps: [s8]
        - id: t22
          type: SEQUENCE
          steps: [s8]
          compensation: RERUN
          backoutProtected: true
          onFailure: continue
        - id: t23
          type: SPHERE
          steps: [s18, s2, s8]
          retries: 1
          backout: undo
          nesting: shallow
actions:
  - {kind: reboot, at: 10ms122us415ns, peer: p2, for: 50ms}
  - {kind: reboot, at: 158ms145us534ns, peer: p3, for: 5s}
  - {kind: move, trigger: {answered: true}, for: 5s}
  - {kind: crash, trigger: {answered: true}, for: 1s}
  - {kind: crash, trigger: {here: true}, peer: p1, forever: true}
chances: {crash: 0.025, refuseUndo: 0.1, unavailable: 0.1}
calm: 10s
budget: 12h
attended: true
