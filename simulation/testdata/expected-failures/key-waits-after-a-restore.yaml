description: After a restore, a process waits for ever for another to undo its call on a key.
seed: 50809
peers:
  - name: p1
    context: {price: 2}
    users: [operator]
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
  - {name: p2, context: {price: 2}, paired: [p1], services: {}}
  - {name: p3, context: {price: 1}, services: {}}
  - name: p4
    context: {price: 3}
    paired: [p1, p2]
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
  - name: p5
    context: {price: 0}
    paired: [p1, p2, p4]
    services: {book: {undo: true, conflicts: {key: "${input.key}", mode: write, group: stock}, timeout: 10s}}
network: {delay: 1ms, loss: 0.25}
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s13
          call: book
          with: {key: "${keys[1]}"}
  - peer: p1
    input: {keys: [y, x]}
    at: 157ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: book
          with: {key: "${keys[1]}"}
        - id: s12
          fail: "no"
  - peer: p1
    input: {keys: [y, x]}
    at: 180ms
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s13
          call: book
          with: {key: "${keys[1]}"}
actions:
  - {kind: archive, at: 225ms, peer: p1}
  - {kind: restore, at: 725ms, peer: p1}
  - {kind: invite, at: 1s87ms, peer: p4, for: 30d, name: good}
  - {kind: join, at: 1s107ms, peer: p3, others: [p4], name: brief}
  - {kind: join, at: 1s127ms, peer: p3, others: [p4], name: good}
  - {kind: join, at: 1s147ms, peer: p5, others: [p4], name: good}
  - {kind: invite, at: 1s167ms, peer: p4, for: 30d, name: spare}
  - {kind: join, at: 1s187ms, peer: p3, others: [p4], name: spare}
chances: {crash: 0.025, refuse: 0.05, loseReply: 0.5}
calm: 10s
budget: 12h
attended: true
maxEvents: 200000
