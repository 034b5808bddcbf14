description: A holder makes its permitted call after the undo steps that stand in for it.
seed: 402255
peers:
  - name: p1
    context: {price: 1}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      pack: {undo: true, concurrency: 1, timeout: 10s}
    skew: -1h
  - name: p2
    context: {price: 2}
    services: {book: {undo: true, timeout: 10s}, reserve: {undo: true, confirm: true, timeout: 10s}}
  - {name: p3, context: {price: 3}, services: {book: {undo: true, timeout: 10s}}}
  - name: p4
    context: {price: 3}
    services:
      book: {undo: true, timeout: 10s}
      charge: {undo: true, concurrency: 1, timeout: 10s}
      hold: {undo: true, protected: true, timeout: 10s}
      pack: {undo: true, concurrency: 1, timeout: 10s}
  - name: p5
    context: {price: 3}
    users: [operator]
    services:
      look: {readonly: true, concurrency: 1, timeout: 10s}
      print: {timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
network: {jitter: 10ms, loss: 0.25, repeat: 0.25, bandwidth: 20000}
processes:
  - peer: p5
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p4}
      steps:
        - id: s1
          choose:
            - when: "true"
              steps:
                - id: s2
                  parallel:
                    - - id: s3
                        parallel:
                          - - id: s4
                              call: pack
                              with: {round: []}
                          - - id: s5
                              call: book
                              with: {round: []}
                              into: v6
                            - id: s7
                              call: book
                              with: {round: [], x: "${v6}"}
                              into: v8
                          - - id: s9
                              call: look
                              with: {round: []}
                              into: v10
                    - - id: s11
                        call: hold
                        with: {round: []}
                - id: s12
                  call: book
                  with: {round: [], x: "${v6}"}
                  into: v13
            - when: "true"
              steps:
                - id: s14
                  call: book
                  with: {round: []}
                  into: v15
                - id: s16
                  call: pack
                  with: {round: []}
            - steps:
                - id: s17
                  call: book
                  with: {round: []}
                  providers: {try: 3, keep: 2, best: "-peer.context.price"}
        - id: s18
          call: book
          with: {round: [], x: "${v6}"}
      transactions:
        - id: t21
          type: JOIN
          steps: [s4, s5, s7]
          onFailure: continue
          transactions:
            - id: t19
              type: SEQUENCE
              steps: [s9]
              retries: 0
              onFailure: continue
              undo:
                - id: s20
                  call: book
                  with: {round: []}
        - id: t22
          type: SPHERE
          steps: [s18, s16, s14, s7]
          backout: rerun
          iterate: false
          proliferation: cascading
        - id: t23
          type: SPHERE
          steps: [s16, s3]
          retries: 2
          at: p1
          backout: "${error.kind == 'service' ? 'retry' : 'undo'}"
          nesting: shallow
          undo:
            - id: s24
              call: book
              with: {round: []}
  - peer: p4
    at: 300ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p4}
      steps:
        - id: s1
          choose:
            - when: "true"
              steps:
                - id: s2
                  parallel:
                    - - id: s3
                        parallel:
                          - - id: s4
                              call: pack
                              with: {round: []}
                          - - id: s5
                              call: book
                              with: {round: []}
                              into: v6
                            - id: s7
                              call: book
                              with: {round: [], x: "${v6}"}
                              into: v8
                          - - id: s9
                              call: look
                              with: {round: []}
                              into: v10
                    - - id: s11
                        call: hold
                        with: {round: []}
                - id: s12
                  call: book
                  with: {round: [], x: "${v6}"}
                  into: v13
            - when: "true"
              steps:
                - id: s14
                  call: book
                  with: {round: []}
                  into: v15
                - id: s16
                  call: pack
                  with: {round: []}
            - steps:
                - id: s17
                  call: book
                  with: {round: []}
                  providers: {try: 3, keep: 2, best: "-peer.context.price"}
        - id: s18
          call: book
          with: {round: [], x: "${v6}"}
      transactions:
        - id: t21
          type: JOIN
          steps: [s4, s5, s7]
          onFailure: continue
          transactions:
            - id: t19
              type: SEQUENCE
              steps: [s9]
              retries: 0
              onFailure: continue
              undo:
                - id: s20
                  call: book
                  with: {round: []}
        - id: t22
          type: SPHERE
          steps: [s18, s16, s14, s7]
          backout: rerun
          iterate: false
          proliferation: cascading
        - id: t23
          type: SPHERE
          steps: [s16, s3]
          retries: 2
          at: p1
          backout: "${error.kind == 'service' ? 'retry' : 'undo'}"
          nesting: shallow
          undo:
            - id: s24
              call: book
              with: {round: []}
rules: [{step: s4, after: 8s}, {step: s11, times: 1, does: refuse}, {step: s18, after: 8s}]
actions:
  - {kind: sleep, at: 300ms, trigger: {here: true}, peer: p3, for: 1m}
  - {kind: drain, at: 457ms, peer: p2, for: 5s}
chances: {crash: 0.025, refuse: 0.125, refuseUndo: 0.02, unreachable: 0.1}
calm: 10s
budget: 12h
named: [p1, p4]
attended: true
