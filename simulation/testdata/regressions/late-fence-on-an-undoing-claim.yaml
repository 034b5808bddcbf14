description: A fence comes after the new epoch has begun to undo a call. No other process may follow that call.
seed: 2209383
peers:
  - {name: p1, users: [operator], services: {}}
  - {name: p2, services: {}}
  - name: p3
    services:
      book:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      reserve: {undo: true, confirm: true, timeout: 10s}
  - {name: p4, courier: true, services: {}}
  - name: p5
    courier: true
    services:
      charge: {undo: true, conflicts: {key: "${input.key}", mode: add, group: stock}, timeout: 10s}
      pack: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}
links: [{a: p2, b: p4}, {a: p3, b: p1}, {a: p3, b: p5}, {a: p1, b: p5}, {a: p4, b: p5}]
network: {delay: 40ms, loss: 0.25}
processes:
  - peer: p1
    at: 150ms
    definition:
      dpdl: 1
      name: random
      guard: {after: 1s}
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          ask:
            user: operator
            fields:
              pick: {options: [0, 1]}
        - id: s3
          call: reserve
        - id: s5
          call: pack
          with: {key: "${keys[0]}"}
        - id: s6
          call: book
          with: {key: "${keys[0]}"}
        - id: s8
          call: reserve
        - id: s20
          set: {c9: 0}
        - id: s11
          call: charge
          with: {key: "${keys[1]}", round: ["${c9}"]}
        - id: s23
          call: reserve
  - peer: p1
    input: {keys: [y, x]}
    at: 186ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          ask:
            user: operator
            fields:
              pick: {options: [0, 1]}
        - id: s5
          call: pack
          with: {key: "${keys[0]}"}
actions:
  - {kind: reboot, at: 2s545ms63us529ns, peer: p1, for: 15s}
  - {kind: reboot, at: 473ms136us957ns, peer: p5, for: 5s}
  - {kind: cancel, at: 377ms521us952ns}
  - {kind: move, peer: p4, others: [p2, p4], for: 2s}
chances: {hang: 0.01, late: 0.05}
calm: 3s
budget: 12h
attended: true
