description: The first step of a rerun fails and is skipped. The rest must still follow the effects of the run before.
seed: 610968
peers:
  - {name: p1, context: {price: 0}, services: {hold: {undo: true, protected: true, timeout: 10s}}}
  - name: p2
    context: {price: 0}
    users: [operator]
    services:
      book: {undo: true, concurrency: 1, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      charge: {undo: true, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      pack: {undo: true, concurrency: 1, timeout: 10s}
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
    skew: -1h
  - name: p3
    context: {price: 1}
    services: {book: {undo: true, concurrency: 1, timeout: 10s}}
    skew: 1h
  - name: p4
    context: {price: 0}
    services:
      charge: {undo: true, timeout: 10s}
      look: {readonly: true, timeout: 10s}
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
  - name: p5
    context: {price: 2}
    services:
      book: {undo: true, concurrency: 1, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      hold: {undo: true, protected: true, timeout: 10s}
      print: {timeout: 10s}
network: {delay: 1ms, jitter: 300ms, loss: 0.1, repeat: 0.02, bandwidth: 20000}
processes:
  - peer: p3
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          call: pack
          with: {round: []}
          prefer: peer.context.price
          vital: false
        - id: s2
          call: book
          with: {round: []}
          prefer: peer.context.price
          vital: false
        - id: s3
          if: "true"
          call: pack
          with: {round: []}
          prefer: peer.context.price
        - id: s4
          if: "true"
          call: book
          with: {round: []}
          into: v5
          prefer: peer.context.price
          timeout: 200ms
      transactions:
        - id: t6
          type: SPHERE
          steps: [s4, s2, s3]
          onFailure: continue
          backout: rerun
          nesting: shallow
  - peer: p1
    at: 300ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          call: pack
          with: {round: []}
          prefer: peer.context.price
          vital: false
        - id: s2
          call: book
          with: {round: []}
          prefer: peer.context.price
          vital: false
        - id: s3
          if: "true"
          call: pack
          with: {round: []}
          prefer: peer.context.price
        - id: s4
          if: "true"
          call: book
          with: {round: []}
          into: v5
          prefer: peer.context.price
          timeout: 200ms
      transactions:
        - id: t6
          type: SPHERE
          steps: [s4, s2, s3]
          onFailure: continue
          backout: rerun
          nesting: shallow
rules: [{step: s2, times: 2, does: refuse}]
actions:
  - {kind: mute, at: 5ms, trigger: {verb: commit, answered: true}, for: 1s}
  - {kind: reboot, at: 5ms, trigger: {verb: commit}, for: 15s}
  - {kind: move, at: 744ms44us818ns, peer: p1, others: [p5, p2], for: 50ms}
  - {kind: cancel, trigger: {answered: true}}
chances: {refuse: 0.05, unreachable: 0.1, loseReply: 0.5, late: 0.125}
calm: 3s
budget: 12h
thrifty: true
attended: true
