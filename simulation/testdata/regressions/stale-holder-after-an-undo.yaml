description: The guard first hears of a holder of an old epoch after the process has completed and been undone. Its fence must still stop that one.
seed: 10108224
peers:
  - name: p1
    context: {price: 3}
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
    skew: 1h
    cache: -1
  - name: p2
    context: {price: 2}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    cache: -1
  - name: p3
    context: {price: 1}
    services:
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    cache: -1
  - name: p4
    context: {price: 3}
    services:
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, concurrency: 1, timeout: 10s}
    skew: -1h
    noBattery: true
    cache: -1
  - name: p5
    context: {price: 0}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
    skew: 1h
    noBattery: true
    cache: -1
network: {delay: 1ms, bandwidth: 20000}
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p2}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v2
          undo:
            - id: s3
              call: book
              with: {key: "${keys[0]}", round: []}
        - id: s4
          call: charge
          with: {key: "${keys[0]}", round: []}
        - id: s5
          call: book
          with: {key: "${keys[0]}", round: []}
          providers: {try: 3}
        - id: s6
          call: charge
          with: {key: "${keys[0]}", round: [], x: "${v2}"}
          into: v7
          proliferation: local
      transactions:
        - id: t8
          type: SEQUENCE
          steps: [s1, s4, s5]
          undo:
            - id: s9
              call: book
              with: {key: "${keys[1]}", round: []}
        - id: t12
          type: SPHERE
          steps: [s4]
          order: parallel
          isolation: lock
          transactions:
            - id: t10
              type: SPHERE
              steps: [s4, s6, s1]
              at: p1
              backout: rerun
              order: parallel
              isolation: lock
              undo:
                - id: s11
                  call: book
                  with: {key: "${keys[0]}", round: []}
        - id: t13
          type: SPHERE
          steps: [s5]
          order: parallel
          iterate: false
  - peer: p1
    input: {keys: [x, y]}
    at: 177ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p2}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v2
          undo:
            - id: s3
              call: book
              with: {key: "${keys[0]}", round: []}
        - id: s4
          call: charge
          with: {key: "${keys[0]}", round: []}
        - id: s5
          call: book
          with: {key: "${keys[0]}", round: []}
          providers: {try: 3}
        - id: s6
          call: charge
          with: {key: "${keys[0]}", round: [], x: "${v2}"}
          into: v7
          proliferation: local
      transactions:
        - id: t8
          type: SEQUENCE
          steps: [s1, s4, s5]
          undo:
            - id: s9
              call: book
              with: {key: "${keys[1]}", round: []}
        - id: t12
          type: SPHERE
          steps: [s4]
          order: parallel
          isolation: lock
          transactions:
            - id: t10
              type: SPHERE
              steps: [s4, s6, s1]
              at: p1
              backout: rerun
              order: parallel
              isolation: lock
              undo:
                - id: s11
                  call: book
                  with: {key: "${keys[0]}", round: []}
        - id: t13
          type: SPHERE
          steps: [s5]
          order: parallel
          iterate: false
  - peer: p1
    input: {keys: [y, x]}
    at: 176ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p2}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: look
          with: {key: "${keys[1]}", round: []}
          into: v2
          undo:
            - id: s3
              call: book
              with: {key: "${keys[0]}", round: []}
        - id: s4
          call: charge
          with: {key: "${keys[0]}", round: []}
        - id: s5
          call: book
          with: {key: "${keys[0]}", round: []}
          providers: {try: 3}
        - id: s6
          call: charge
          with: {key: "${keys[0]}", round: [], x: "${v2}"}
          into: v7
          proliferation: local
      transactions:
        - id: t8
          type: SEQUENCE
          steps: [s1, s4, s5]
          undo:
            - id: s9
              call: book
              with: {key: "${keys[1]}", round: []}
        - id: t12
          type: SPHERE
          steps: [s4]
          order: parallel
          isolation: lock
          transactions:
            - id: t10
              type: SPHERE
              steps: [s4, s6, s1]
              at: p1
              backout: rerun
              order: parallel
              isolation: lock
              undo:
                - id: s11
                  call: book
                  with: {key: "${keys[0]}", round: []}
        - id: t13
          type: SPHERE
          steps: [s5]
          order: parallel
          iterate: false
rules: [{step: s3, times: 1, does: refuse}, {step: s6, times: 2, does: refuse}]
actions:
  - {kind: undo, name: cascade}
  - {kind: mute, at: 829ms213us297ns, peer: p5, for: 5s}
  - {kind: sleep, trigger: {}, for: 1s}
chances: {refuse: 0.01, refuseUndo: 0.02, hang: 0.05, loseReply: 0.1, late: 0.05}
calm: 1s
budget: 12h
thrifty: true
named: [p1, p2]
attended: true
maxEvents: 2000000
