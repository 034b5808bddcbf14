description: A process is abandoned just after a holder is lost, and before its link shows that.
seed: 181066
peers:
  - {name: p1, services: {}}
  - {name: p2, services: {}}
  - {name: p3, services: {charge: {undo: true, concurrency: 1, timeout: 10s}}}
  - {name: p4, services: {pack: {undo: true, timeout: 10s}}}
network: {delay: 1ms}
processes:
  - peer: p3
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s}
      steps:
        - id: s3
          call: charge
        - id: s14
          call: pack
          timeout: 30ms
        - id: s29
          after: []
          call: hold
      transactions:
        - id: t41
          type: SPHERE
          transactions:
            - id: t39
              type: SPHERE
              steps: [s3]
rules: [{step: s3, times: 1, does: refuse}]
actions:
  - {kind: move, at: 197ms543us346ns, peer: p2, others: [p1, p1], for: 15s}
  - {kind: resolve, at: 2s521ms232us839ns, name: abandon}
  - {kind: login, at: 320ms608us37ns, peer: p4, name: operator}
  - {kind: crash, trigger: {here: true, answered: true}, peer: p4, forever: true}
chances: {crash: 0.025, unavailable: 0.1, unreachable: 0.25, loseReply: 0.1}
calm: 1s
budget: 12h
attended: true
