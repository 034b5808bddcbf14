description: A courier's clock is set back by a reboot, which must not spoil what it carries.
seed: 67601
peers:
  - name: p1
    courier: true
    context: {price: 1}
    services:
      book: {undo: true, timeout: 10s}
      print: {timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    cache: -1
  - name: p2
    context: {price: 1}
    services:
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
      charge: {undo: true, timeout: 10s}
    cache: -1
  - name: p3
    context: {price: 2}
    users: [operator]
    services:
      book: {undo: true, timeout: 10s}
      charge: {undo: true, timeout: 10s}
      hold: {undo: true, protected: true, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      pack: {undo: true, timeout: 10s}
    skew: 1h
    cache: -1
  - name: p4
    context: {price: 1}
    services:
      book: {undo: true, timeout: 10s}
      cache: {protected: true, volatile: true, concurrency: 1, timeout: 10s}
      hold: {undo: true, protected: true, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: 1h
    cache: -1
  - name: p5
    courier: true
    context: {price: 2}
    services: {pack: {undo: true, timeout: 10s}, print: {timeout: 10s}}
    skew: -1h
    noBattery: true
    cache: -1
links: [{a: p3, b: p1}, {a: p2, b: p4}, {a: p2, b: p5}, {a: p4, b: p5}, {a: p1, b: p5}]
network: {delay: 1ms, jitter: 300ms, loss: 0.02}
processes:
  - peer: p3
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          steps:
            - id: s2
              call: look
              with: {round: []}
            - id: s3
              call: cache
              with: {round: []}
            - id: s4
              call: hold
              with: {round: []}
        - id: s5
          call: charge
          with: {round: []}
          into: v6
        - id: s7
          call: book
          with: {round: [], x: "${v6}"}
        - id: s8
          call: hold
          with: {round: []}
          into: v9
        - id: s10
          route: true
        - id: s11
          route: true
        - id: s12
          call: book
          with: {round: [], x: "${v9}"}
        - id: s13
          call: charge
          with: {round: []}
        - id: s14
          route: true
        - id: s15
          call: reserve
          with: {round: [], x: "${v6}"}
      transactions:
        - id: t16
          type: ATOMIC
          steps: [s2, s3, s4]
          retries: 0
        - id: t19
          type: FST
          transactions:
            - id: t17
              type: SEQUENCE
              steps: [s1, s5, s7, s8]
            - id: t18
              type: SEQUENCE
              steps: [s11, s12]
              retries: 0
              backoutProtected: true
        - id: t20
          type: SPHERE
          steps: [s13]
          forwardRetries: 1
          retries: 0
          at: p3
          undo:
            - id: s21
              call: book
              with: {round: []}
        - id: t24
          type: FST
          at: p4
          transactions:
            - id: t22
              type: SEQUENCE
              steps: [s1, s5, s8]
              retries: 1
              compensation: RERUN
              at: p3
            - id: t23
              type: SEQUENCE
              steps: [s10, s11, s12]
              retries: 2
              maxDuration: 20h
              backoutProtected: true
rules: [{step: s2, after: 1s}, {step: s4, does: refuse}, {step: s15, times: 2, does: refuse}]
actions:
  - {kind: flap, at: 5ms, trigger: {verb: undo, answered: true}, for: 5s, by: 1s}
  - {kind: reboot, at: 7s337ms611us749ns, peer: p5, for: 15s}
  - {kind: flap, at: 128ms161us559ns, peer: p4, for: 50ms, by: 10ms}
  - {kind: flap, at: 775ms519us591ns, peer: p2, for: 1s, by: 200ms}
  - {kind: login, at: 154ms312us470ns, peer: p1, name: operator}
  - {kind: move, peer: p1, others: [p3, p1], for: 700ms}
  - {kind: move, at: 700ms, peer: p1, others: [p2, p4, p5], for: 700ms}
  - {kind: move, at: 1s400ms, peer: p1, others: [p3, p1], for: 700ms}
  - {kind: move, at: 2s100ms, peer: p1, others: [p2, p4, p5], for: 700ms}
  - {kind: move, at: 2s800ms, peer: p1, others: [p3, p1], for: 700ms}
  - {kind: move, at: 3s500ms, peer: p1, others: [p2, p4, p5], for: 700ms}
  - {kind: move, at: 4s200ms, peer: p1, others: [p3, p1], for: 700ms}
  - {kind: move, at: 4s900ms, peer: p1, others: [p2, p4, p5], for: 700ms}
  - {kind: move, at: 5s600ms, peer: p1, others: [p3, p1], for: 700ms}
  - {kind: move, at: 6s300ms, peer: p1, others: [p2, p4, p5], for: 700ms}
  - {kind: move, at: 7s, peer: p1, others: [p3, p1], for: 700ms}
  - {kind: move, at: 7s700ms, peer: p1, others: [p2, p4, p5], for: 700ms}
  - {kind: move, at: 8s400ms, peer: p1, others: [p3, p1], for: 700ms}
  - {kind: move, at: 9s100ms, peer: p1, others: [p2, p4, p5], for: 700ms}
  - {kind: move, at: 9s800ms, peer: p1, others: [p3, p1], for: 700ms}
chances: {refuse: 0.05, unavailable: 0.25, unreachable: 0.25, loseReply: 0.02}
calm: 10s
budget: 12h
named: [p3, p3, p4]
attended: true
