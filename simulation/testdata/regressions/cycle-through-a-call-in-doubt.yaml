description: A cycle runs through a call in doubt, whose undo waits for the undo steps of another branch.
seed: 568532
peers:
  - name: p1
    context: {price: 0}
    services: {print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
  - name: p2
    context: {price: 0}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      pack:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
    skew: 1h
  - name: p3
    context: {price: 0}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
  - name: p4
    context: {price: 0}
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
    skew: 1h
  - name: p5
    context: {price: 1}
    services:
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      pack:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: 1h
network: {delay: 1ms, jitter: 10ms, repeat: 0.1, bandwidth: 20000}
processes:
  - peer: p4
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
                call: charge
                with: {key: "${keys[1]}", round: []}
                into: v3
                prefer: peer.context.price
            - - id: s4
                if: "true"
                call: print
                with: {key: "${keys[1]}", round: []}
                into: v5
              - id: s6
                if: v5 != 1
                call: reserve
                with: {key: "${keys[0]}", round: []}
            - - id: s7
                parallel:
                  - - id: s8
                      call: book
                      with: {key: "${keys[0]}", round: []}
                      into: v9
                  - - id: s10
                      call: book
                      with: {key: "${keys[1]}", round: []}
                at: p2
      transactions:
        - id: t15
          type: SPHERE
          steps: [s1, s2, s7, s6]
          backoutProtected: true
          onFailure: continue
          isolation: lock
          transactions:
            - id: t14
              type: SPHERE
              steps: [s10]
              maxDuration: 200ms
              onFailure: continue
              nesting: shallow
              isolation: lock
              transactions:
                - id: t13
                  type: SPHERE
                  steps: [s2, s4, s8]
                  forwardRetries: 2
                  backout: undo
                  order: parallel
                  isolation: lock
                  proliferation: cascading
                  transactions:
                    - id: t11
                      type: SPHERE
                      steps: [s4, s10]
                      retries: 0
                      onFailure: continue
                      undo:
                        - id: s12
                          call: book
                          with: {key: "${keys[0]}", round: []}
        - id: t24
          type: FST
          retries: 0
          onFailure: continue
          isolation: lock
          transactions:
            - id: t16
              type: SEQUENCE
              steps: [s8]
              forwardRetries: 1
              retries: 0
              maxDuration: 2s
            - id: t17
              type: SEQUENCE
              steps: [s2]
              backoutProtected: true
              isolation: lock
              undo:
                - id: s18
                  call: book
                  with: {key: "${keys[0]}", round: []}
                - id: s19
                  parallel:
                    - - id: s20
                        call: reserve
                        with: {key: "${keys[0]}", round: []}
                    - - id: s21
                        call: book
                        with: {key: "${keys[0]}", round: []}
                        into: v22
                    - - id: s23
                        call: hold
                        with: {key: "${keys[1]}", round: []}
        - id: t25
          type: SPHERE
          steps: [s4]
          forwardRetries: 2
          retries: 2
          iterate: false
          proliferation: cascading
          undo:
            - id: s26
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s27
              call: look
              with: {key: "${keys[1]}", round: []}
              into: v28
  - peer: p4
    input: {keys: [y, x]}
    at: 152ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          parallel:
            - - id: s2
                call: charge
                with: {key: "${keys[1]}", round: []}
                into: v3
                prefer: peer.context.price
            - - id: s4
                if: "true"
                call: print
                with: {key: "${keys[1]}", round: []}
                into: v5
              - id: s6
                if: v5 != 1
                call: reserve
                with: {key: "${keys[0]}", round: []}
            - - id: s7
                parallel:
                  - - id: s8
                      call: book
                      with: {key: "${keys[0]}", round: []}
                      into: v9
                  - - id: s10
                      call: book
                      with: {key: "${keys[1]}", round: []}
                at: p2
      transactions:
        - id: t15
          type: SPHERE
          steps: [s1, s2, s7, s6]
          backoutProtected: true
          onFailure: continue
          isolation: lock
          transactions:
            - id: t14
              type: SPHERE
              steps: [s10]
              maxDuration: 200ms
              onFailure: continue
              nesting: shallow
              isolation: lock
              transactions:
                - id: t13
                  type: SPHERE
                  steps: [s2, s4, s8]
                  forwardRetries: 2
                  backout: undo
                  order: parallel
                  isolation: lock
                  proliferation: cascading
                  transactions:
                    - id: t11
                      type: SPHERE
                      steps: [s4, s10]
                      retries: 0
                      onFailure: continue
                      undo:
                        - id: s12
                          call: book
                          with: {key: "${keys[0]}", round: []}
        - id: t24
          type: FST
          retries: 0
          onFailure: continue
          isolation: lock
          transactions:
            - id: t16
              type: SEQUENCE
              steps: [s8]
              forwardRetries: 1
              retries: 0
              maxDuration: 2s
            - id: t17
              type: SEQUENCE
              steps: [s2]
              backoutProtected: true
              isolation: lock
              undo:
                - id: s18
                  call: book
                  with: {key: "${keys[0]}", round: []}
                - id: s19
                  parallel:
                    - - id: s20
                        call: reserve
                        with: {key: "${keys[0]}", round: []}
                    - - id: s21
                        call: book
                        with: {key: "${keys[0]}", round: []}
                        into: v22
                    - - id: s23
                        call: hold
                        with: {key: "${keys[1]}", round: []}
        - id: t25
          type: SPHERE
          steps: [s4]
          forwardRetries: 2
          retries: 2
          iterate: false
          proliferation: cascading
          undo:
            - id: s26
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s27
              call: look
              with: {key: "${keys[1]}", round: []}
              into: v28
  - peer: p3
    input: {keys: [y, x]}
    at: 163ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          parallel:
            - - id: s2
                call: charge
                with: {key: "${keys[1]}", round: []}
                into: v3
                prefer: peer.context.price
            - - id: s4
                if: "true"
                call: print
                with: {key: "${keys[1]}", round: []}
                into: v5
              - id: s6
                if: v5 != 1
                call: reserve
                with: {key: "${keys[0]}", round: []}
            - - id: s7
                parallel:
                  - - id: s8
                      call: book
                      with: {key: "${keys[0]}", round: []}
                      into: v9
                  - - id: s10
                      call: book
                      with: {key: "${keys[1]}", round: []}
                at: p2
      transactions:
        - id: t15
          type: SPHERE
          steps: [s1, s2, s7, s6]
          backoutProtected: true
          onFailure: continue
          isolation: lock
          transactions:
            - id: t14
              type: SPHERE
              steps: [s10]
              maxDuration: 200ms
              onFailure: continue
              nesting: shallow
              isolation: lock
              transactions:
                - id: t13
                  type: SPHERE
                  steps: [s2, s4, s8]
                  forwardRetries: 2
                  backout: undo
                  order: parallel
                  isolation: lock
                  proliferation: cascading
                  transactions:
                    - id: t11
                      type: SPHERE
                      steps: [s4, s10]
                      retries: 0
                      onFailure: continue
                      undo:
                        - id: s12
                          call: book
                          with: {key: "${keys[0]}", round: []}
        - id: t24
          type: FST
          retries: 0
          onFailure: continue
          isolation: lock
          transactions:
            - id: t16
              type: SEQUENCE
              steps: [s8]
              forwardRetries: 1
              retries: 0
              maxDuration: 2s
            - id: t17
              type: SEQUENCE
              steps: [s2]
              backoutProtected: true
              isolation: lock
              undo:
                - id: s18
                  call: book
                  with: {key: "${keys[0]}", round: []}
                - id: s19
                  parallel:
                    - - id: s20
                        call: reserve
                        with: {key: "${keys[0]}", round: []}
                    - - id: s21
                        call: book
                        with: {key: "${keys[0]}", round: []}
                        into: v22
                    - - id: s23
                        call: hold
                        with: {key: "${keys[1]}", round: []}
        - id: t25
          type: SPHERE
          steps: [s4]
          forwardRetries: 2
          retries: 2
          iterate: false
          proliferation: cascading
          undo:
            - id: s26
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s27
              call: look
              with: {key: "${keys[1]}", round: []}
              into: v28
rules: [{step: s4, times: 2, does: refuse}, {step: s12, times: 1, does: refuse}]
chances: {crash: 0.005, refuseUndo: 0.25, unavailable: 0.25, loseReply: 0.1, late: 0.01}
calm: 10s
budget: 12h
thrifty: true
named: [p2]
attended: true
