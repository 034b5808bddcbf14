description: A cascade reaches a completed process, one of whose providers is lost for good.
seed: 301563
peers:
  - name: p1
    context: {price: 1}
    services:
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      reserve: {undo: true, confirm: true, timeout: 10s}
    noBattery: true
    cache: -1
  - name: p2
    context: {price: 3}
    users: [operator]
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      reserve: {undo: true, confirm: true, timeout: 10s}
    skew: -1h
    cache: -1
  - name: p3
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
        concurrency: 1
        timeout: 10s
      look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}
      pack:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
    cache: -1
  - name: p4
    anchor: true
    context: {price: 0}
    services:
      cache: {protected: true, volatile: true, timeout: 10s}
      print: {conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
    cache: -1
  - name: p5
    context: {price: 1}
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
      reserve: {undo: true, confirm: true, timeout: 10s}
    cache: -1
network: {delay: 40ms, loss: 0.25, bandwidth: 20000}
processes:
  - peer: p4
    at: 150ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          sleep: "50ms"
        - id: s2
          call: charge
          with: {key: "${keys[0]}", round: []}
        - id: s3
          choose:
            - when: "false"
              steps:
                - id: s4
                  call: reserve
                  with: {key: "${keys[1]}", round: []}
                  into: v5
            - when: "true"
              steps:
                - id: s6
                  call: pack
                  with: {key: "${keys[1]}", round: []}
                - id: s7
                  each:
                    in: "[0, 1, 2]"
                    as: i8
                    steps:
                      - id: s10
                        call: print
                        with: {key: "${keys[0]}", round: ["${i8}"], x: "${i8}"}
                        into: v11
                    collect: v11
                  into: r9
            - steps:
                - id: s12
                  call: charge
                  with: {key: "${keys[0]}", round: []}
                  into: v13
      transactions:
        - id: t14
          type: SPHERE
          steps: [s4, s1, s10]
          maxDuration: 20h
          nesting: shallow
          isolation: lock
          undo:
            - id: s15
              call: book
              with: {key: "${keys[1]}", round: []}
        - id: t19
          type: SPHERE
          steps: [s4]
          maxDuration: 20h
          isolation: lock
          undo:
            - id: s20
              call: book
              with: {key: "${keys[0]}", round: []}
            - id: s21
              call: book
              with: {key: "${keys[1]}", round: []}
              into: v22
          transactions:
            - id: t18
              type: SPHERE
              steps: [s3, s7, s6, s10]
              retries: 2
              at: p4
              onFailure: continue
              backout: rerun
              nesting: shallow
              isolation: lock
              proliferation: cascading
              transactions:
                - id: t16
                  type: SPHERE
                  steps: [s6, s7]
                  maxDuration: 20h
                  at: p3
                  onFailure: continue
                  backout: undo
                  undo:
                    - id: s17
                      call: book
                      with: {key: "${keys[1]}", round: []}
  - peer: p4
    input: {keys: [y, x]}
    at: 160ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          sleep: "50ms"
        - id: s2
          call: charge
          with: {key: "${keys[0]}", round: []}
        - id: s3
          choose:
            - when: "false"
              steps:
                - id: s4
                  call: reserve
                  with: {key: "${keys[1]}", round: []}
                  into: v5
            - when: "true"
              steps:
                - id: s6
                  call: pack
                  with: {key: "${keys[1]}", round: []}
                - id: s7
                  each:
                    in: "[0, 1, 2]"
                    as: i8
                    steps:
                      - id: s10
                        call: print
                        with: {key: "${keys[0]}", round: ["${i8}"], x: "${i8}"}
                        into: v11
                    collect: v11
                  into: r9
            - steps:
                - id: s12
                  call: charge
                  with: {key: "${keys[0]}", round: []}
                  into: v13
      transactions:
        - id: t14
          type: SPHERE
          steps: [s4, s1, s10]
          maxDuration: 20h
          nesting: shallow
          isolation: lock
          undo:
            - id: s15
              call: book
              with: {key: "${keys[1]}", round: []}
        - id: t19
          type: SPHERE
          steps: [s4]
          maxDuration: 20h
          isolation: lock
          undo:
            - id: s20
              call: book
              with: {key: "${keys[0]}", round: []}
            - id: s21
              call: book
              with: {key: "${keys[1]}", round: []}
              into: v22
          transactions:
            - id: t18
              type: SPHERE
              steps: [s3, s7, s6, s10]
              retries: 2
              at: p4
              onFailure: continue
              backout: rerun
              nesting: shallow
              isolation: lock
              proliferation: cascading
              transactions:
                - id: t16
                  type: SPHERE
                  steps: [s6, s7]
                  maxDuration: 20h
                  at: p3
                  onFailure: continue
                  backout: undo
                  undo:
                    - id: s17
                      call: book
                      with: {key: "${keys[1]}", round: []}
rules: [{step: s15, times: 1, does: refuse}]
actions:
  - {kind: undo, at: 100ms, process: 1, name: cascade}
  - {kind: flap, at: 3s233ms311us203ns, peer: p4, for: 15s, by: 3s}
  - {kind: crash, at: 339ms191us444ns, peer: p4, for: 15s}
  - {kind: reboot, at: 9s141ms67us490ns, peer: p3, for: 50ms}
  - {kind: full-disk, at: 5ms, trigger: {}, for: 5s}
  - {kind: partition, at: 391ms198us378ns, peer: p5, for: 5s}
  - {kind: cancel, at: 127ms911us242ns, peer: p1}
  - {kind: context, at: 51ms220us4ns, peer: p1, values: {price: 1}}
  - {kind: crash, at: 30ms, trigger: {here: true, answered: true}, peer: p5, forever: true}
chances: {crash: 0.005, unavailable: 0.02, unreachable: 0.25, hang: 0.01, late: 0.01}
calm: 10s
budget: 12h
named: [p3, p4, p1]
attended: true
