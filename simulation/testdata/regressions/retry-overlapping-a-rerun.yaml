description: A rerun leaves the effects of an overlapping sphere standing too, and that sphere's retry spares them all.
seed: 2041890
peers:
  - {name: p1, services: {}}
  - {name: p2, courier: true, services: {}}
  - {name: p3, courier: true, services: {}}
  - {name: p4, services: {book: {undo: true, timeout: 10s}}}
  - {name: p5, services: {charge: {undo: true, timeout: 10s}}}
links: [{a: p5, b: p2}, {a: p4, b: p1}, {a: p4, b: p3}, {a: p1, b: p3}, {a: p2, b: p3}]
network: {delay: 1ms}
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s8
          call: book
        - id: s13
          call: charge
        - id: s14
          call: book
        - id: s16
          run: p15
      transactions:
        - id: t26
          type: SPHERE
          steps: [s14, s13, s16]
          backout: rerun
        - id: t27
          type: SPHERE
          steps: [s13, s8, s14]
      processes:
        p15:
          steps:
            - id: s19
              call: hold
rules: [{step: s14, does: refuse}]
calm: 3s
budget: 12h
attended: true
