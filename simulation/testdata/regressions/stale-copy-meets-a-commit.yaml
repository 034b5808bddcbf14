description: The copy that an abandon has revived takes a call for prepared, which the original has since committed.
seed: 10642435
peers:
  - {name: p1, services: {}}
  - {name: p2, services: {hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}}}
  - name: p3
    services: {cache: {protected: true, volatile: true, timeout: 10s}, look: {readonly: true, timeout: 10s}}
  - {name: p4, services: {hold: {undo: true, protected: true, concurrency: 1, timeout: 10s}}}
  - {name: p5, services: {}}
network: {delay: 1ms, repeat: 0.1}
processes:
  - peer: p5
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          steps:
            - id: s2
              call: cache
            - id: s3
              call: cache
            - id: s4
              call: hold
        - id: s5
          parallel:
            - - id: s7
                call: hold
            - - id: s8
                call: look
          timeout: 30ms
      transactions:
        - id: t13
          type: ATOMIC
          steps: [s2, s3, s4]
        - id: t16
          type: SPHERE
          steps: [s1]
          order: parallel
        - id: t19
          type: FST
          forwardRetries: 2
          transactions:
            - id: t18
              type: SEQUENCE
              steps: [s1]
rules: [{step: s4, times: 1, does: refuse}, {step: s7, after: 100ms}]
actions:
  - {kind: full-disk, at: 5ms, trigger: {verb: commit}, for: 1s}
  - {kind: partition, at: 385ms922us349ns, peer: p2, for: 1s}
  - {kind: resolve, at: 2s312ms514us109ns, name: abandon}
  - {kind: drain, at: 415ms, peer: p2, for: 5s}
chances: {crash: 0.025, refuseUndo: 0.02, loseReply: 0.1, late: 0.125}
calm: 3s
budget: 12h
attended: true
maxEvents: 50000
