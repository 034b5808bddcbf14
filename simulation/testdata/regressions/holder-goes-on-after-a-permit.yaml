description: A holder that is lost after its permitted call may have gone on, and the outcome must say so.
seed: 39930
peers:
  - name: p1
    context: {price: 3}
    users: [operator]
    services:
      book: {undo: true, concurrency: 1, timeout: 10s}
      pack: {undo: true, concurrency: 1, timeout: 10s}
      print: {timeout: 10s}
    skew: -1h
    cache: -1
  - name: p2
    context: {price: 3}
    services:
      book: {undo: true, concurrency: 1, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      charge: {undo: true, concurrency: 1, timeout: 10s}
    skew: -1h
    cache: -1
  - name: p3
    context: {price: 0}
    services:
      book: {undo: true, concurrency: 1, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    cache: -1
  - name: p4
    context: {price: 0}
    services:
      charge: {undo: true, concurrency: 1, timeout: 10s}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}
      print: {timeout: 10s}
    skew: -1h
    cache: -1
  - name: p5
    context: {price: 3}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      pack: {undo: true, concurrency: 1, timeout: 10s}
      print: {timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: 1h
    cache: -1
network: {delay: 1ms, jitter: 300ms, loss: 0.1, repeat: 0.1, bandwidth: 20000}
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s}
      steps:
        - id: s1
          route: true
        - id: s2
          call: hold
          with: {round: []}
        - id: s3
          call: reserve
          with: {round: []}
          into: v4
        - id: s5
          call: book
          with: {round: [], x: "${v4}"}
        - id: s6
          parallel:
            - - id: s7
                call: pack
                with: {round: [], x: "${v4}"}
              - id: s8
                sleep: "50ms"
            - - id: s9
                call: book
                with: {round: [], x: "${v4}"}
                into: v10
              - id: s11
                sleep: 10m
          at: p1
        - id: s12
          call: pack
          with: {round: [], x: "${v10}"}
          into: v13
        - id: s14
          call: charge
          with: {round: [], x: "${v10}"}
          into: v15
      transactions:
        - id: t18
          type: FST
          retries: 2
          transactions:
            - id: t16
              type: SEQUENCE
              steps: [s5]
            - id: t17
              type: SEQUENCE
              steps: [s1, s2, s3]
              forwardRetries: 1
              retries: 2
              onFailure: continue
        - id: t22
          type: SPHERE
          steps: [s7, s2, s8, s5]
          retries: 0
          maxDuration: 20h
          backout: "${error.kind == 'service' ? 'retry' : 'undo'}"
          order: parallel
          iterate: false
rules:
  - {step: s3, after: 100ms}
  - {step: s7, times: 2, does: refuse}
  - {step: s14, times: 1, does: refuse}
actions:
  - {kind: crash, at: 284ms657us808ns, peer: p4, for: 1s}
  - {kind: resolve, at: 2s66ms740us519ns, name: abandon}
  - {kind: crash, at: 300ms, trigger: {here: true, answered: true}, peer: p5, forever: true}
chances: {crash: 0.025, late: 0.05}
calm: 10s
budget: 12h
named: [p1]
attended: true
