description: A peer starts from a plain copy, and sends a branch that has gone on to another provider, which gets the same effect.
seed: 17956
peers:
  - {name: p1, services: {}}
  - {name: p2, services: {pack: {undo: true, timeout: 10s}}}
  - {name: p3, services: {book: {undo: true, timeout: 10s}}}
  - {name: p4, services: {book: {undo: true, timeout: 10s}}}
network: {delay: 1ms}
processes:
  - peer: p2
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          call: pack
        - id: s3
          call: book
actions:
  - {kind: crash, trigger: {here: true, answered: true}, peer: p3, forever: true}
  - {kind: backup, trigger: {answered: true, write: 2}, peer: p2}
  - {kind: restore, at: 3s, trigger: {answered: true, write: 2}, peer: p2}
chances: {unreachable: 0.1, hang: 0.05}
calm: 3s
budget: 12h
attended: true
maxEvents: 500000
