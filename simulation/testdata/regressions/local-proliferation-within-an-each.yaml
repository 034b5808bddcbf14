description: A step with local proliferation fails in one item of an each, inside a sphere that lies outside it.
seed: 9289
peers: [{name: p4, services: {charge: {undo: true, timeout: 10s}}}, {name: p5}]
network: {delay: 1ms}
processes:
  - peer: p5
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s2
          run: p1
      transactions:
        - id: t48
          type: SPHERE
          steps: [s2]
      processes:
        p1:
          steps:
            - id: s9
              each:
                in: "[0]"
                as: i10
                steps:
                  - id: s17
                    call: charge
                    with: {round: ["${i10}"]}
                    proliferation: local
rules: [{step: s17, does: refuse}]
calm: 0s
budget: 12h
attended: true
maxEvents: 50000
