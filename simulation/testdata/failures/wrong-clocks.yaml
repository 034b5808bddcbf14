description: A board boots in 1970, jumps to today during a timer, and hands over to a peer an hour behind. Nothing expires or fires twice.
peers:
  - {name: board, noBattery: true, services: {book: {undo: true}}}
  - {name: bank, skew: -1h, services: {charge: {undo: true}}}
processes:
  - peer: board
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: first, sleep: 10m}
        - {id: book, call: book}
        - {id: charge, call: charge}
        - {id: second, sleep: 10m}
      timeout: 21m
actions:
  - {kind: jump-clock, peer: board, at: 5m}
expect: {state: completed, stands: [book, charge], notBefore: 20m, within: 20m1s}
