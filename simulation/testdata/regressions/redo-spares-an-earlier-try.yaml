description: Another process rolls back a round of a loop that a sphere is running again. The same round of the first try stays.
seed: 599758
peers:
  - name: p1
    services:
      book:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      reserve: {undo: true, confirm: true, timeout: 10s}
  - {name: p2, services: {}}
  - {name: p3, services: {}}
  - name: p4
    services:
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
      pack:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
network: {delay: 1ms}
processes:
  - peer: p4
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s12
          set: {c7: 0}
        - id: s8
          loop:
            steps:
              - id: s9
                call: pack
                with: {key: "${keys[0]}", round: ["${c5}", "${c7}"]}
              - id: s10
                call: reserve
                with: {round: ["${c5}", "${c7}"]}
              - id: s11
                set: {c7: "${c7 + 1}"}
            until: c7 >= 3
        - id: s14
          steps:
            - id: s17
              call: look
              with: {round: ["${c5}"]}
            - id: s22
              after: []
              call: pack
              with: {key: "${keys[1]}", round: ["${c5}"]}
        - id: s23
          set: {c5: "${c5 + 1}"}
  - peer: p4
    input: {keys: [y, x]}
    at: 175ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: book
          vital: false
        - id: s25
          steps:
            - id: s12
              set: {c7: 0}
            - id: s8
              loop:
                steps:
                  - id: s9
                    call: pack
                    with: {key: "${keys[0]}", round: ["${c5}", "${c7}"]}
                  - id: s10
                    call: reserve
                    with: {round: ["${c5}", "${c7}"]}
                  - id: s11
                    set: {c7: "${c7 + 1}"}
                until: c7 >= 3
            - id: s23
              set: {c5: "${c5 + 1}"}
      transactions:
        - id: t26
          type: SPHERE
          steps: [s25]
          backout: rerun
calm: 3s
budget: 12h
attended: true
