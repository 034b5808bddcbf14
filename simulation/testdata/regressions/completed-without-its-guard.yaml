description: An abandoned process completes without its lost guard, which had begun another epoch.
seed: 262004
peers:
  - {name: p1, services: {book: {undo: true, timeout: 10s}}}
  - {name: p2, services: {look: {readonly: true, concurrency: 1, timeout: 10s}}}
  - {name: p3, services: {}}
  - {name: p4, services: {book: {undo: true, timeout: 10s}}}
  - {name: p5, services: {look: {readonly: true, concurrency: 1, timeout: 10s}}}
network: {delay: 40ms}
processes:
  - peer: p3
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s, at: p5}
      steps:
        - id: s2
          call: book
        - id: s9
          call: look
rules: [{step: s2, after: 1s}]
actions:
  - {kind: partition, at: 279ms171us329ns, peer: p3, others: [p5], for: 15s}
  - {kind: crash, at: 487ms42us20ns, peer: p4, for: 15s}
  - {kind: partition, at: 383ms754us241ns, peer: p5, others: [p2], for: 15s}
  - {kind: crash, trigger: {here: true}, peer: p5, forever: true}
calm: 1s
budget: 12h
attended: true
