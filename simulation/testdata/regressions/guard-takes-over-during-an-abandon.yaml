description: A process is abandoned while only a courier reaches its guard, which then takes over.
seed: 835203
peers:
  - name: p1
    context: {price: 2}
    services: {charge: {undo: true, timeout: 10s}, print: {concurrency: 1, timeout: 10s}}
  - name: p2
    courier: true
    context: {price: 1}
    services:
      book: {undo: true, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      pack: {undo: true, timeout: 10s}
  - name: p3
    context: {price: 3}
    services:
      book: {undo: true, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      charge: {undo: true, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: 1h
  - name: p4
    context: {price: 3}
    services: {book: {undo: true, timeout: 10s}, print: {concurrency: 1, timeout: 10s}}
    noBattery: true
  - name: p5
    context: {price: 0}
    users: [operator]
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      pack: {undo: true, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: 1h
links: [{a: p3, b: p1}, {a: p3, b: p2}, {a: p1, b: p2}, {a: p4, b: p5}, {a: p4, b: p2}, {a: p5, b: p2}]
network: {delay: 40ms, bandwidth: 20000}
processes:
  - peer: p1
    at: 150ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s, at: p4}
      steps:
        - id: s1
          call: pack
          with: {round: []}
          vital: false
        - id: s2
          call: reserve
          with: {round: []}
          into: v3
          timeout: 20s
        - id: s4
          call: look
          with: {round: [], x: "${v3}"}
          into: v5
        - id: s6
          choose:
            - when: v5 != 1
              steps:
                - id: s7
                  call: book
                  with: {round: [], x: "${v3}"}
                  providers: {try: 1, best: "-peer.context.price"}
                  vital: false
            - when: v3 != 1
              steps:
                - id: s8
                  sleep: 3s
            - steps:
                - id: s12
                  steps:
                    - id: s9
                      await: ready
                      into: r10
                    - id: s11
                      call: look
                      with: {round: [], signal: "${r10}"}
                - id: s13
                  call: charge
                  with: {round: []}
          vital: false
      transactions:
        - id: t15
          type: SPHERE
          steps: [s2]
          maxDuration: 200ms
          backoutProtected: true
          at: p5
          backout: undo
          nesting: shallow
          proliferation: cascading
          transactions:
            - id: t14
              type: SPHERE
              steps: [s7, s2, s4]
              retries: 1
actions:
  - {kind: resolve, at: 10s782ms565us728ns, name: abandon}
  - {kind: move, peer: p2, others: [p3, p1, p2], for: 2s}
  - {kind: move, at: 2s, peer: p2, others: [p4, p5, p2], for: 2s}
  - {kind: move, at: 4s, peer: p2, others: [p3, p1, p2], for: 2s}
  - {kind: move, at: 6s, peer: p2, others: [p4, p5, p2], for: 2s}
  - {kind: move, at: 8s, peer: p2, others: [p3, p1, p2], for: 2s}
chances: {crash: 0.025, refuseUndo: 0.25, unreachable: 0.1, hang: 0.05, loseReply: 0.1, late: 0.125}
calm: 10s
budget: 12h
named: [p5, p4]
attended: true
