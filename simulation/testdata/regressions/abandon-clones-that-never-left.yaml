description: A guard takes over, forks, and is lost before its clones have left. An abandon must not wait for them.
seed: 29436
peers:
  - name: p1
    anchor: true
    context: {price: 2}
    services: {cache: {protected: true, volatile: true, timeout: 10s}, look: {readonly: true, timeout: 10s}}
  - name: p2
    context: {price: 1}
    services: {cache: {protected: true, volatile: true, timeout: 10s}}
  - {name: p3, context: {price: 3}, services: {}}
  - name: p4
    context: {price: 3}
    users: [operator]
    services: {hold: {undo: true, protected: true, timeout: 10s}}
  - name: p5
    context: {price: 0}
    services: {cache: {protected: true, volatile: true, timeout: 10s}}
network: {jitter: 300ms, loss: 0.25}
processes:
  - peer: p5
    at: 300ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p2}
      steps:
        - id: s1
          call: look
          timeout: 30ms
        - id: s3
          parallel:
            - - id: s4
                call: cache
            - - id: s6
                call: hold
      transactions:
        - id: t15
          type: SEQUENCE
          steps: [s1]
          onFailure: continue
actions:
  - {kind: flap, at: 128ms29us358ns, peer: p4, for: 50ms, by: 10ms}
  - {kind: flap, at: 64ms823us314ns, peer: p3, for: 1s, by: 200ms}
  - {kind: crash, at: 300ms, trigger: {here: true, answered: true}, peer: p2, forever: true}
calm: 10s
budget: 12h
attended: true
