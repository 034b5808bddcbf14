description: A process is fenced after it was called completed, while the undo of another waits for it.
seed: 285652
peers:
  - name: p1
    context: {price: 0}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    noBattery: true
  - name: p2
    context: {price: 0}
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
  - name: p3
    context: {price: 2}
    users: [operator]
    services:
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
  - name: p4
    context: {price: 0}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
    skew: 1h
  - name: p5
    context: {price: 1}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
    skew: 1h
network: {delay: 40ms, repeat: 0.1, bandwidth: 20000}
processes:
  - peer: p4
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 20s, at: p2}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          choose:
            - when: "false"
              steps:
                - id: s2
                  call: reserve
                  with: {key: "${keys[0]}", round: []}
            - steps:
                - id: s3
                  steps:
                    - id: s4
                      after: []
                      join: all
                      steps:
                        - id: s5
                          after: []
                          call: book
                          with: {key: "${keys[0]}", round: []}
                          split: one
                        - id: s6
                          after: [{step: s5, when: "false"}]
                          join: all
                          call: pack
                          with: {key: "${keys[0]}", round: []}
                          into: v7
                          split: one
                        - id: s8
                          after: []
                          call: charge
                          with: {key: "${keys[0]}", round: []}
                          into: v9
                          split: one
                    - id: s10
                      after: []
                      join: all
                      call: pack
                      with: {key: "${keys[0]}", round: []}
                    - id: s11
                      after: [{step: s4, when: v9 != 0}]
                      join: all
                      call: pack
                      with: {key: "${keys[1]}", round: [], x: "${v9}"}
                    - id: s12
                      after: [{step: s4, when: v7 != 0}, s11]
                      join: all
                      call: charge
                      with: {key: "${keys[1]}", round: [], x: "${v9}"}
                      into: v13
      transactions:
        - id: t14
          type: SEQUENCE
          steps: [s2]
          retries: 0
          onFailure: continue
  - peer: p5
    input: {keys: [x, y]}
    at: 173ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 20s, at: p2}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          choose:
            - when: "false"
              steps:
                - id: s2
                  call: reserve
            - steps:
                - id: s3
                  steps:
                    - id: s4
                      after: []
                      join: all
                      steps:
                        - id: s5
                          call: book
                          with: {key: "${keys[0]}", round: []}
                        - id: s6
                          after: [{step: s5, when: "false"}]
                          call: pack
                          with: {key: "${keys[0]}", round: []}
                          into: v7
                        - id: s8
                          after: []
                          call: charge
                          with: {key: "${keys[0]}", round: []}
                          into: v9
                          split: one
                    - id: s10
                      after: []
                      join: all
                      call: pack
                      with: {key: "${keys[0]}", round: []}
                    - id: s11
                      after: [{step: s4, when: v9 != 0}]
                      join: all
                      call: pack
                      with: {key: "${keys[1]}", round: [], x: "${v9}"}
                    - id: s12
                      after: [{step: s4, when: v7 != 0}, s11]
                      join: all
                      call: charge
                      with: {key: "${keys[1]}", round: [], x: "${v9}"}
                      into: v13
      transactions:
        - id: t14
          type: SEQUENCE
          steps: [s2]
actions:
  - {kind: undo, at: 100ms, process: 1, name: cascade}
  - {kind: mute, at: 1ms733us344ns, peer: p1, others: [p3, p3], for: 1s}
  - {kind: flap, at: 2ms550us970ns, peer: p2, for: 5s, by: 1s}
  - {kind: resolve, at: 2s313ms977us941ns, name: abandon}
chances: {refuseUndo: 0.25, unreachable: 0.25, hang: 0.125, loseReply: 0.1}
calm: 3s
budget: 12h
attended: true
