description: A block marked local holds a step that is no member of the sphere, and so must not be rerun.
seed: 3148025
peers:
  - name: p1
    services: {hold: {undo: true, protected: true, timeout: 10s}, pack: {undo: true, timeout: 10s}}
  - {name: p4, services: {}}
processes:
  - peer: p4
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s3
          each:
            in: "[]"
            as: i4
            steps:
              - id: s7
                call: book
                with: {round: ["${i4}"]}
        - id: s15
          steps:
            - id: s28
              call: hold
            - id: s33
              call: pack
          proliferation: local
      transactions:
        - id: t39
          type: SPHERE
          steps: [s33]
          backout: rerun
          transactions:
            - id: t38
              type: SPHERE
              steps: [s7]
rules: [{step: s33, times: 1, does: refuse}]
calm: 0s
budget: 12h
attended: true
