description: >
  A person drops the held copies at a restored home, and the process ends there. A branch on another peer goes on
  waiting for a clone that was lost or dropped. No cancel or skip ends it, and its records outlive the retention time.
seed: 5671
peers:
  - {name: p1, services: {print: {timeout: 10s, strict: true}}}
  - name: p2
    context: {price: 1}
    services:
      cache: {protected: true, volatile: true, timeout: 10s, strict: true}
      charge: {undo: true, concurrency: 1, timeout: 10s, strict: true}
  - name: p3
    context: {price: 1}
    services:
      cache: {protected: true, volatile: true, timeout: 10s, strict: true}
      charge: {undo: true, concurrency: 1, timeout: 10s, strict: true}
      pack: {undo: true, timeout: 10s, strict: true}
      print: {timeout: 10s, strict: true}
      reserve: {undo: true, confirm: true, timeout: 10s, strict: true}
    skew: 1h
  - name: p4
    context: {price: 0}
    services:
      book: {undo: true, concurrency: 1, timeout: 10s, strict: true}
      look: {readonly: true, timeout: 10s, strict: true}
    skew: -1h
  - name: p5
    anchor: true
    context: {price: 1}
    services:
      book: {undo: true, concurrency: 1, timeout: 10s, strict: true}
      hold: {undo: true, protected: true, concurrency: 1, timeout: 10s, strict: true}
network: {delay: 40ms, repeat: 0.02}
processes:
  - peer: p5
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          each:
            in: "[0]"
            as: i2
            steps:
              - id: s4
                call: book
                with: {round: ["${i2}"]}
                into: v5
        - id: s8
          call: book
        - id: s11
          call: pack
        - id: s15
          call: hold
        - id: s18
          each:
            in: "[0, 1, 2]"
            as: i19
            steps:
              - id: s21
                call: book
                with: {round: ["${i19}"]}
                providers: {try: 2, keep: 2, best: output}
      transactions:
        - id: t29
          type: FST
          at: p4
          transactions:
            - id: t27
              type: SEQUENCE
              steps: [s21]
            - id: t28
              type: SEQUENCE
              steps: [s15]
        - id: t32
          type: FST
          maxDuration: 30ms
          onFailure: continue
          transactions:
            - id: t30
              type: SEQUENCE
              steps: [s8]
            - id: t31
              type: SEQUENCE
              steps: [s11, s15]
actions: [{kind: archive, at: 338ms, peer: p5}, {kind: restore, at: 438ms, peer: p5}]
chances: {crash: 0.025, loseReply: 0.5, late: 0.05, redirect: 0.1}
calm: 1s
budget: 12h
attended: true
maxEvents: 50000
