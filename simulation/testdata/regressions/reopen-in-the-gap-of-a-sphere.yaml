description: A step is reopened in a subprocess that lies in the gap of the sphere that has failed.
seed: 89173
peers:
  - {name: p3, services: {book: {undo: true, concurrency: 1, timeout: 10s}}}
  - {name: p5, users: [operator], services: {}}
processes:
  - peer: p3
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s5
          steps: []
        - id: s8
          run: p7
        - id: s14
          run: p13
      transactions:
        - id: t21
          type: SPHERE
          steps: [s14, s5]
      processes:
        p13:
          steps:
            - id: s18
              call: book
        p7:
          steps:
            - id: s11
              ask:
                user: operator
                fields:
                  pick: {options: [0, 1]}
              reopen: true
rules: [{step: s18, does: refuse}]
calm: 3s
budget: 12h
attended: true
