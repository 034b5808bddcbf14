description: A peer reboots and finds no network. Its own step runs, and the rest follows when the network returns.
peers:
  - {name: home, services: {book: {undo: true}}}
  - {name: bank, services: {charge: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: wait, sleep: 1m}
        - {id: book, call: book}
        - {id: charge, call: charge}
calm: 2h
actions:
  - {kind: partition, peer: home, at: 10s, for: 1h}
  - {kind: reboot, peer: home, at: 20s, for: 30s}
expect:
  state: completed
  order: [{step: book, by: 62s}, {step: charge}]
  notBefore: 1h10s
  within: 1h15s
