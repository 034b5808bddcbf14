description: >
  A loop names a lost peer as its sync point. The guard takes over in every round, which is so slow that the branch is
  still with the lost peer when the simulated person gives up.
seed: 10535952
peers:
  - name: p1
    anchor: true
    context: {price: 1}
    services:
      book: {undo: true, timeout: 10s, strict: true}
      cache: {protected: true, volatile: true, timeout: 10s, strict: true}
      charge: {undo: true, timeout: 10s, strict: true}
      hold: {undo: true, protected: true, timeout: 10s, strict: true}
      pack: {undo: true, timeout: 10s, strict: true}
      print: {timeout: 10s, strict: true}
  - name: p2
    context: {price: 1}
    services:
      book: {undo: true, timeout: 10s, strict: true}
      look: {readonly: true, concurrency: 1, timeout: 10s, strict: true}
      reserve: {undo: true, confirm: true, timeout: 10s, strict: true}
  - name: p3
    context: {price: 0}
    services:
      book: {undo: true, timeout: 10s, strict: true}
      hold: {undo: true, protected: true, timeout: 10s, strict: true}
    skew: -1h
  - name: p4
    context: {price: 1}
    users: [operator]
    services:
      cache: {protected: true, volatile: true, timeout: 10s, strict: true}
      charge: {undo: true, timeout: 10s, strict: true}
      look: {readonly: true, concurrency: 1, timeout: 10s, strict: true}
      print: {timeout: 10s, strict: true}
      reserve: {undo: true, confirm: true, timeout: 10s, strict: true}
    skew: 1h
  - name: p5
    anchor: true
    context: {price: 1}
    services: {book: {undo: true, timeout: 10s, strict: true}, charge: {undo: true, timeout: 10s, strict: true}}
    skew: 1h
processes:
  - peer: p2
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 20s}
      steps:
        - id: s15
          set: {c1: 0}
        - id: s2
          loop:
            while: c1 < 20
            steps:
              - id: s6
                parallel:
                  - - id: s10
                      call: pack
                      with: {round: ["${c1}"]}
                  - - id: s11
                      call: hold
                      with: {round: ["${c1}"]}
                at: p5
              - id: s12
                call: book
                with: {round: ["${c1}"]}
rules: [{step: s11, after: 1s}]
actions: [{kind: crash, trigger: {here: true, answered: true}, peer: p5, forever: true}]
calm: 1s
budget: 12h
named: [p5]
attended: true
maxEvents: 500000
