description: After an abandon, one confirmation is sent under two keys.
seed: 62889
peers:
  - {name: p1, services: {pack: {undo: true, timeout: 10s, strict: true}}}
  - name: p2
    services:
      cache: {protected: true, volatile: true, timeout: 10s, strict: true}
      hold: {undo: true, protected: true, timeout: 10s, strict: true}
      reserve: {undo: true, confirm: true, timeout: 10s, strict: true}
  - name: p3
    services:
      book: {undo: true, timeout: 10s, strict: true}
      pack: {undo: true, timeout: 10s, strict: true}
      print: {timeout: 10s, strict: true}
  - name: p5
    context: {price: 0}
    services: {look: {readonly: true, timeout: 10s, strict: true}, print: {timeout: 10s, strict: true}}
network: {bandwidth: 20000}
processes:
  - peer: p5
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s2
          set: {v1: 0}
        - id: s6
          call: reserve
        - id: s8
          steps:
            - id: s9
              call: reserve
            - id: s11
              call: pack
              with: {round: [], x: "${v1}"}
      transactions:
        - id: t14
          type: SEQUENCE
          steps: [s2]
        - id: t15
          type: SPHERE
          steps: [s8]
          compensation: RERUN
actions:
  - {kind: crash, at: 1s415ms277us261ns, peer: p1, for: 15s}
  - {kind: resolve, at: 2s828ms695us667ns, name: abandon}
  - {kind: drain, at: 214ms, peer: p3, for: 1s}
chances: {refuseUndo: 0.1, unreachable: 0.02, late: 0.125}
calm: 3s
budget: 12h
attended: true
maxEvents: 50000
