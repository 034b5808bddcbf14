description: A transaction with undo steps begins at an each, and one of its members is still with a clone.
seed: 792598
peers:
  - name: p1
    context: {price: 3}
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
  - name: p2
    context: {price: 1}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - name: p3
    context: {price: 2}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
  - name: p4
    context: {price: 2}
    services:
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
  - name: p5
    context: {price: 3}
    services:
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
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
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v2
        - id: s3
          parallel:
            - - id: s4
                each:
                  in: "[]"
                  as: i5
                  steps:
                    - id: s7
                      if: i5 != 0
                      fail: "no"
                  collect: i5
                into: r6
            - - id: s8
                call: reserve
                with: {key: "${keys[0]}", round: []}
                into: v9
              - id: s10
                call: book
                with: {key: "${keys[1]}", round: []}
        - id: s11
          if: v9 != 0
          fail: "no"
        - id: s12
          call: pack
          with: {key: "${keys[1]}", round: [], x: "${v9}"}
        - id: s13
          parallel:
            - - id: s14
                call: print
                with: {key: "${keys[0]}", round: [], x: "${v2}"}
              - id: s16
                set: {v15: "${v9}"}
            - - id: s17
                parallel:
                  - - id: s18
                      parallel:
                        - - id: s19
                            call: look
                            with: {key: "${keys[0]}", round: []}
                        - - id: s20
                            call: pack
                            with: {key: "${keys[1]}", round: []}
                            into: v21
                        - - id: s22
                            call: book
                            with: {key: "${keys[0]}", round: [], x: "${v2}"}
                  - - id: s23
                      call: pack
                      with: {key: "${keys[0]}", round: []}
                      into: v24
                  - - id: s25
                      call: reserve
                      with: {key: "${keys[1]}", round: [], x: "${v9}"}
                      into: v26
      transactions:
        - id: t29
          type: FST
          retries: 0
          maxDuration: 20h
          onFailure: continue
          undo:
            - id: s30
              call: book
              with: {key: "${keys[1]}", round: []}
          transactions:
            - id: t27
              type: SEQUENCE
              steps: [s23]
              onFailure: continue
            - id: t28
              type: SEQUENCE
              steps: [s7]
              forwardRetries: 1
              retries: 1
              maxDuration: 20h
              onFailure: continue
              isolation: lock
        - id: t31
          type: SEQUENCE
          steps: [s23]
        - id: t32
          type: SPHERE
          steps: [s19]
          forwardRetries: 1
          retries: 2
          onFailure: continue
          backout: rerun
          isolation: lock
          proliferation: cascading
          undo:
            - id: s33
              call: book
              with: {key: "${keys[0]}", round: []}
            - id: s34
              call: hold
              with: {key: "${keys[1]}", round: []}
              into: v35
  - peer: p2
    input: {keys: [x, y]}
    at: 180ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v2
        - id: s3
          parallel:
            - - id: s4
                each:
                  in: "[]"
                  as: i5
                  steps:
                    - id: s7
                      if: i5 != 0
                      fail: "no"
                  collect: i5
                into: r6
            - - id: s8
                call: reserve
                with: {key: "${keys[0]}", round: []}
                into: v9
              - id: s10
                call: book
                with: {key: "${keys[1]}", round: []}
        - id: s11
          if: v9 != 0
          fail: "no"
        - id: s12
          call: pack
          with: {key: "${keys[1]}", round: [], x: "${v9}"}
        - id: s13
          parallel:
            - - id: s14
                call: print
                with: {key: "${keys[0]}", round: [], x: "${v2}"}
              - id: s16
                set: {v15: "${v9}"}
            - - id: s17
                parallel:
                  - - id: s18
                      parallel:
                        - - id: s19
                            call: look
                            with: {key: "${keys[0]}", round: []}
                        - - id: s20
                            call: pack
                            with: {key: "${keys[1]}", round: []}
                            into: v21
                        - - id: s22
                            call: book
                            with: {key: "${keys[0]}", round: [], x: "${v2}"}
                  - - id: s23
                      call: pack
                      with: {key: "${keys[0]}", round: []}
                      into: v24
                  - - id: s25
                      call: reserve
                      with: {key: "${keys[1]}", round: [], x: "${v9}"}
                      into: v26
      transactions:
        - id: t29
          type: FST
          retries: 0
          maxDuration: 20h
          onFailure: continue
          undo:
            - id: s30
              call: book
              with: {key: "${keys[1]}", round: []}
          transactions:
            - id: t27
              type: SEQUENCE
              steps: [s23]
              onFailure: continue
            - id: t28
              type: SEQUENCE
              steps: [s7]
              forwardRetries: 1
              retries: 1
              maxDuration: 20h
              onFailure: continue
              isolation: lock
        - id: t31
          type: SEQUENCE
          steps: [s23]
        - id: t32
          type: SPHERE
          steps: [s19]
          forwardRetries: 1
          retries: 2
          onFailure: continue
          backout: rerun
          isolation: lock
          proliferation: cascading
          undo:
            - id: s33
              call: book
              with: {key: "${keys[0]}", round: []}
            - id: s34
              call: hold
              with: {key: "${keys[1]}", round: []}
              into: v35
rules: [{step: s8, after: 100ms}, {step: s22, does: refuse}]
actions: [{kind: undo, at: 100ms}]
calm: 0s
budget: 12h
thrifty: true
attended: true
