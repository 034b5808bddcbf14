description: The undo of a fenced effect is refused, and its process ends. The key stays taken until a person decides.
seed: 71185
peers:
  - name: p1
    anchor: true
    context: {price: 3}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
  - name: p2
    anchor: true
    context: {price: 2}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    noBattery: true
  - name: p3
    context: {price: 0}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      cache: {protected: true, volatile: true, timeout: 10s}
      pack:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
  - name: p4
    context: {price: 3}
    services:
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
    skew: -1h
  - name: p5
    context: {price: 2}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        timeout: 10s
      pack:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: 1h
network: {delay: 40ms, jitter: 300ms, loss: 0.25}
processes:
  - peer: p4
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p4}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          if: "true"
          call: book
          with: {key: "${keys[1]}", round: []}
          providers: {try: 3, keep: 2}
        - id: s2
          call: reserve
          with: {key: "${keys[1]}", round: []}
          vital: false
          undo:
            - id: s3
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s4
              if: "true"
              call: hold
              with: {key: "${keys[1]}", round: []}
              into: v5
              timeout: 200ms
        - id: s6
          steps:
            - id: s7
              call: look
              with: {key: "${keys[1]}", round: []}
            - id: s8
              call: hold
              with: {key: "${keys[1]}", round: []}
          undo:
            - id: s9
              call: book
              with: {key: "${keys[0]}", round: []}
        - id: s10
          call: hold
          with: {key: "${keys[1]}", round: []}
          into: v11
          timeout: 200ms
        - id: s12
          ask:
            user: operator
            fields:
              pick: {options: [0, 1]}
          into: r13
          vital: false
          proliferation: local
        - id: s14
          call: print
          with: {key: "${keys[0]}", round: [], x: "${v11}"}
          into: v15
          proliferation: local
      transactions:
        - id: t16
          type: ATOMIC
          steps: [s7, s8]
          forwardRetries: 2
          retries: 0
          isolation: lock
  - peer: p3
    input: {keys: [x, y]}
    at: 153ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p4}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          if: "true"
          call: book
          with: {key: "${keys[1]}", round: []}
          providers: {try: 3, keep: 2}
        - id: s2
          call: reserve
          with: {key: "${keys[1]}", round: []}
          vital: false
          undo:
            - id: s3
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s4
              if: "true"
              call: hold
              with: {key: "${keys[1]}", round: []}
              into: v5
              timeout: 200ms
        - id: s6
          steps:
            - id: s7
              call: look
              with: {key: "${keys[1]}", round: []}
            - id: s8
              call: hold
              with: {key: "${keys[1]}", round: []}
          undo:
            - id: s9
              call: book
              with: {key: "${keys[0]}", round: []}
        - id: s10
          call: hold
          with: {key: "${keys[1]}", round: []}
          into: v11
          timeout: 200ms
        - id: s12
          ask:
            user: operator
            fields:
              pick: {options: [0, 1]}
          into: r13
          vital: false
          proliferation: local
        - id: s14
          call: print
          with: {key: "${keys[0]}", round: [], x: "${v11}"}
          into: v15
          proliferation: local
      transactions:
        - id: t16
          type: ATOMIC
          steps: [s7, s8]
          forwardRetries: 2
          retries: 0
          isolation: lock
  - peer: p4
    input: {keys: [y, x]}
    at: 188ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s, at: p4}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          if: "true"
          call: book
          with: {key: "${keys[1]}", round: []}
          providers: {try: 3, keep: 2}
        - id: s2
          call: reserve
          with: {key: "${keys[1]}", round: []}
          vital: false
          undo:
            - id: s3
              call: book
              with: {key: "${keys[1]}", round: []}
            - id: s4
              if: "true"
              call: hold
              with: {key: "${keys[1]}", round: []}
              into: v5
              timeout: 200ms
        - id: s6
          steps:
            - id: s7
              call: look
              with: {key: "${keys[1]}", round: []}
            - id: s8
              call: hold
              with: {key: "${keys[1]}", round: []}
          undo:
            - id: s9
              call: book
              with: {key: "${keys[0]}", round: []}
        - id: s10
          call: hold
          with: {key: "${keys[1]}", round: []}
          into: v11
          timeout: 200ms
        - id: s12
          ask:
            user: operator
            fields:
              pick: {options: [0, 1]}
          into: r13
          vital: false
          proliferation: local
        - id: s14
          call: print
          with: {key: "${keys[0]}", round: [], x: "${v11}"}
          into: v15
          proliferation: local
      transactions:
        - id: t16
          type: ATOMIC
          steps: [s7, s8]
          forwardRetries: 2
          retries: 0
          isolation: lock
rules: [{step: s1, after: 1s}, {step: s7, times: 1, does: refuse}]
actions:
  - {kind: move, at: 421ms604us206ns, peer: p5, others: [p3], for: 1s}
  - {kind: full-disk, at: 428ms82us275ns, peer: p2, for: 5s}
  - {kind: flap, at: 43ms767us177ns, peer: p5, for: 50ms, by: 10ms}
  - {kind: login, at: 390ms769us482ns, peer: p4, name: operator}
  - {kind: crash, at: 30ms, trigger: {here: true, answered: true}, peer: p5, forever: true}
chances: {refuseUndo: 0.1, unreachable: 0.25, loseReply: 0.1, late: 0.01}
calm: 10s
budget: 12h
named: [p4]
attended: true
