description: An abandon goes ahead without the guard, which has taken over and is back in reach by the end.
seed: 1218991
peers:
  - {name: p1, services: {charge: {undo: true, timeout: 10s}}}
  - {name: p2, services: {charge: {undo: true, timeout: 10s}}}
  - {name: p5, services: {book: {undo: true, timeout: 10s}}}
network: {delay: 40ms}
processes:
  - peer: p1
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      guard: {after: 3s, at: p2}
      steps:
        - id: s4
          call: charge
        - id: s6
          call: book
actions:
  - {kind: full-disk, trigger: {}, for: 5s}
  - {kind: resolve, at: 2s205ms361us904ns, name: abandon}
  - {kind: crash, trigger: {here: true, answered: true}, peer: p5, forever: true}
calm: 1s
budget: 12h
attended: true
