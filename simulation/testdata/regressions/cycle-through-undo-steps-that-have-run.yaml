description: Undo steps are placed in the journal while a clone still has some of the entries around them.
seed: 902194
peers:
  - name: p1
    context: {price: 3}
    services:
      charge: {undo: true, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      print: {timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    cache: -1
  - name: p2
    context: {price: 2}
    users: [operator]
    services: {book: {undo: true, timeout: 10s}}
    skew: -1h
    cache: -1
  - name: p3
    context: {price: 3}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      charge: {undo: true, timeout: 10s}
      look: {readonly: true, concurrency: 1, timeout: 10s}
    cache: -1
  - name: p4
    context: {price: 3}
    services: {book: {undo: true, timeout: 10s}, look: {readonly: true, concurrency: 1, timeout: 10s}}
    cache: -1
  - name: p5
    context: {price: 2}
    services:
      book: {undo: true, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      pack: {undo: true, timeout: 10s}
      print: {timeout: 10s}
    cache: -1
network: {delay: 1ms}
processes:
  - peer: p4
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          call: print
          with: {round: []}
          into: v2
          undo:
            - id: s3
              call: book
              with: {round: []}
        - id: s4
          call: book
          with: {round: []}
          providers: {try: 2}
        - id: s5
          call: book
          with: {round: []}
          providers: {try: 2}
        - id: s6
          ask:
            user: operator
            fields:
              pick: {options: [0, 1]}
          into: r7
        - id: s8
          steps:
            - id: s9
              after: []
              call: hold
              with: {round: [], x: "${v2}"}
              into: v10
            - id: s11
              after: [s9]
              call: print
              with: {round: [], x: "${v2}"}
              into: v12
            - id: s13
              after: [{step: s9, when: v2 != 1}]
              call: charge
              with: {round: []}
              into: v14
            - id: s15
              after: [s11]
              call: pack
              with: {round: [], x: "${v12}"}
              into: v16
            - id: s17
              after: []
              call: hold
              with: {round: [], x: "${v2}"}
              into: v18
      transactions:
        - id: t22
          type: SPHERE
          steps: [s1, s4]
          at: p2
          order: parallel
          transactions:
            - id: t21
              type: SPHERE
              steps: [s17, s5]
              backout: rerun
              transactions:
                - id: t19
                  type: SPHERE
                  steps: [s17, s11, s15]
                  retries: 1
                  order: parallel
                  iterate: false
                  undo:
                    - id: s20
                      call: book
                      with: {round: []}
        - id: t26
          type: FST
          forwardRetries: 1
          retries: 2
          maxDuration: 20h
          backoutProtected: true
          transactions:
            - id: t23
              type: SEQUENCE
              steps: [s1]
              backoutProtected: true
              undo:
                - id: s24
                  call: book
                  with: {round: []}
            - id: t25
              type: SEQUENCE
              steps: [s4, s5, s6]
              retries: 1
rules: [{step: s1, after: 8s}, {step: s5, times: 1, does: refuse}, {step: s17, does: refuse}]
actions: [{kind: context, at: 769ms441us839ns, peer: p3, values: {price: 1}}]
chances: {unreachable: 0.25, hang: 0.01, late: 0.125}
calm: 10s
budget: 12h
thrifty: true
named: [p2]
attended: true
