description: The janitor of an abandoned process and an undo step of another wait for each other.
seed: 1066474
peers:
  - name: p1
    courier: true
    context: {price: 1}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - name: p2
    courier: true
    context: {price: 0}
    users: [operator]
    services:
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: -1h
  - {name: p3, context: {price: 3}, services: {}}
  - name: p4
    context: {price: 1}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - name: p5
    anchor: true
    context: {price: 1}
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
    skew: -1h
links: [{a: p3, b: p2}, {a: p4, b: p5}, {a: p4, b: p1}, {a: p5, b: p1}, {a: p2, b: p1}]
network: {jitter: 10ms, loss: 0.1, repeat: 0.1}
processes:
  - peer: p5
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: charge
          with: {key: "${keys[0]}", round: []}
        - id: s2
          call: pack
          with: {key: "${keys[0]}", round: []}
          prefer: peer.context.price
        - id: s3
          call: charge
          with: {key: "${keys[1]}", round: []}
          into: v4
        - id: s5
          alternatives:
            - - id: s6
                steps:
                  - id: s7
                    alternatives:
                      - - id: s8
                          call: book
                          with: {key: "${keys[0]}", round: []}
                        - id: s9
                          call: hold
                          with: {key: "${keys[1]}", round: [], x: "${v4}"}
                          into: v10
                          undo:
                            - id: s11
                              call: book
                              with: {key: "${keys[1]}", round: []}
                      - - id: s12
                          call: book
                          with: {key: "${keys[1]}", round: []}
                          vital: false
                vital: false
            - when: error.kind == 'provider'
              steps:
                - id: s13
                  call: book
                  with: {key: "${keys[1]}", round: [], x: "${v4}"}
                  into: v14
                  vital: false
            - - id: s15
                call: hold
                with: {key: "${keys[1]}", round: []}
                into: v16
                prefer: peer.context.price
      transactions:
        - id: t17
          type: SEQUENCE
          steps: [s13]
          backoutProtected: true
        - id: t18
          type: SPHERE
          steps: [s8, s6, s13, s7]
          forwardRetries: 1
          at: p4
          isolation: lock
        - id: t19
          type: SPHERE
          steps: [s15, s1, s13]
          at: p1
          backout: undo
          nesting: shallow
          proliferation: cascading
          undo:
            - id: s20
              call: book
              with: {key: "${keys[1]}", round: []}
  - peer: p2
    input: {keys: [x, y]}
    at: 166ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: charge
          with: {key: "${keys[0]}", round: []}
        - id: s2
          call: pack
          with: {key: "${keys[0]}", round: []}
          prefer: peer.context.price
        - id: s3
          call: charge
          with: {key: "${keys[1]}", round: []}
          into: v4
        - id: s5
          alternatives:
            - - id: s6
                steps:
                  - id: s7
                    alternatives:
                      - - id: s8
                          call: book
                          with: {key: "${keys[0]}", round: []}
                        - id: s9
                          call: hold
                          with: {key: "${keys[1]}", round: [], x: "${v4}"}
                          into: v10
                          undo:
                            - id: s11
                              call: book
                              with: {key: "${keys[1]}", round: []}
                      - - id: s12
                          call: book
                          with: {key: "${keys[1]}", round: []}
                          vital: false
                vital: false
            - when: error.kind == 'provider'
              steps:
                - id: s13
                  call: book
                  with: {key: "${keys[1]}", round: [], x: "${v4}"}
                  into: v14
                  vital: false
            - - id: s15
                call: hold
                with: {key: "${keys[1]}", round: []}
                into: v16
                prefer: peer.context.price
      transactions:
        - id: t17
          type: SEQUENCE
          steps: [s13]
          backoutProtected: true
        - id: t18
          type: SPHERE
          steps: [s8, s6, s13, s7]
          forwardRetries: 1
          at: p4
          isolation: lock
        - id: t19
          type: SPHERE
          steps: [s15, s1, s13]
          at: p1
          backout: undo
          nesting: shallow
          proliferation: cascading
          undo:
            - id: s20
              call: book
              with: {key: "${keys[1]}", round: []}
rules: [{step: s2, after: 8s}]
actions:
  - {kind: mute, at: 368ms485us515ns, peer: p5, others: [p4], for: 15s}
  - {kind: jump-clock, at: 229ms255us368ns, peer: p2, by: 2d}
  - {kind: reboot, at: 3s182ms371us551ns, peer: p1, for: 1s}
  - {kind: partition, at: 5ms, trigger: {}, others: [p5], for: 15s}
  - {kind: resolve, at: 2s754ms994us165ns, name: abandon}
  - {kind: move, peer: p2, others: [p3, p2], for: 2s}
  - {kind: move, at: 2s, peer: p2, others: [p4, p5, p1], for: 2s}
  - {kind: move, at: 4s, peer: p2, others: [p3, p2], for: 2s}
  - {kind: move, at: 6s, peer: p2, others: [p4, p5, p1], for: 2s}
  - {kind: move, at: 8s, peer: p2, others: [p3, p2], for: 2s}
chances: {crash: 0.0625, refuseUndo: 0.02, unavailable: 0.25, hang: 0.01, late: 0.125}
calm: 10s
budget: 12h
named: [p4, p1]
attended: true
