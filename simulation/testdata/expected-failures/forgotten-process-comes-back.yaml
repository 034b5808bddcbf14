description: >
  Home loses a process, and then learns of it again from one of its clones. The root is gone, so home shows it as
  running for ever, and no peer ever forgets it.
seed: 2246
peers:
  - name: p1
    services:
      book: {undo: true, concurrency: 1, timeout: 10s, strict: true}
      pack: {undo: true, timeout: 10s, strict: true}
  - {name: p2, services: {}}
  - {name: p3, services: {charge: {undo: true, timeout: 10s, strict: true}}}
  - {name: p4, services: {}}
  - {name: p5, services: {}}
network: {loss: 0.25, repeat: 0.25}
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          call: book
          undo:
            - id: s2
              call: book
            - id: s3
              parallel:
                - - id: s4
                    call: charge
                - - id: s5
                    call: pack
                - - id: s6
                    call: charge
                  - id: s7
                    call: book
        - id: s9
          call: pack
        - id: s11
          fail: "no"
      transactions:
        - id: t23
          type: FST
          onFailure: continue
          transactions:
            - id: t21
              type: SEQUENCE
              steps: [s1]
            - id: t22
              type: SEQUENCE
              steps: [s11]
rules: [{step: s4, after: 100ms}]
actions:
  - {kind: sleep, at: 626ms15us367ns, peer: p2, for: 15s}
  - {kind: crash, at: 7s263ms40us561ns, peer: p3, for: 15s}
  - {kind: backup, at: 100ms, peer: p1}
  - {kind: lose-commits, at: 20s100ms, peer: p1}
chances: {unreachable: 0.02, hang: 0.01, late: 0.01}
calm: 10s
budget: 12h
attended: true
maxEvents: 50000
