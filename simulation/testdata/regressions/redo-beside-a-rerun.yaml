description: Another process rolls back the very try that a sphere is about to rerun, so nothing of it is spared.
seed: 10443780
peers:
  - {name: p1, services: {}}
  - name: p2
    services: {charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}}
  - {name: p3, services: {reserve: {undo: true, confirm: true, timeout: 10s}}}
  - name: p4
    services:
      book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
  - {name: p5, services: {}}
processes:
  - peer: p5
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s3
          steps:
            - id: s6
              run: p5
      transactions:
        - id: t21
          type: SPHERE
          steps: [s3]
          isolation: lock
      processes:
        p5:
          steps:
            - id: s8
              call: reserve
            - id: s12
              call: book
              with: {key: x}
            - id: s14
              call: pack
              with: {key: "y"}
  - peer: p5
    input: {keys: [y, x]}
    at: 157ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s3
          steps:
            - id: s4
              call: pack
              with: {key: "${keys[0]}"}
            - id: s6
              run: p5
      transactions:
        - id: t21
          type: SPHERE
          steps: [s3]
          backout: rerun
          isolation: lock
      processes:
        p5:
          steps:
            - id: s10
              call: charge
              with: {key: "y"}
            - id: s12
              call: book
              with: {key: x}
            - id: s14
              after: []
              call: pack
              with: {key: "y"}
            - id: s16
              after: [s10, s14]
              fail: "no"
calm: 0s
budget: 12h
attended: true
maxEvents: 2000000
