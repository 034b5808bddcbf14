description: Another process rolls back a step between the members of a sphere that was rerun. Both tries follow that step.
seed: 10958861
peers:
  - name: p1
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
  - {name: p2, services: {}}
  - {name: p3, courier: true, services: {}}
  - name: p4
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      look:
        readonly: true
        conflicts: {key: "${input.key}", mode: read, group: stock}
        concurrency: 1
        timeout: 10s
  - {name: p5, services: {}}
links: [{a: p5, b: p1}, {a: p5, b: p3}, {a: p1, b: p3}, {a: p2, b: p4}, {a: p3, b: p4}]
network: {delay: 40ms}
processes:
  - peer: p3
    input: {keys: [y, x]}
    at: 189ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s12
          call: book
          with: {key: "${keys[1]}"}
          undo:
            - id: s20
              call: print
        - id: s21
          call: look
          with: {key: "${keys[1]}"}
  - peer: p4
    input: {keys: [y, x]}
    at: 168ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          fail: "no"
          vital: false
        - id: s2
          call: book
          with: {key: "${keys[1]}"}
        - id: s3
          parallel:
            - - id: s4
                call: book
                with: {key: "${keys[1]}"}
              - id: s8
                call: charge
                with: {key: "${keys[1]}"}
            - - id: s25
                call: book
                with: {key: "${keys[1]}"}
      transactions:
        - id: t27
          type: SPHERE
          steps: [s25, s4, s1]
          backout: rerun
rules: [{step: s4, times: 1, does: refuse}]
calm: 3s
budget: 12h
attended: true
maxEvents: 200000
