description: A device sleeps for 15 minutes of a 60-minute timer, which fires at minute 60.
peers:
  - {name: home, services: {book: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: wait, sleep: 60m}
        - {id: book, call: book}
calm: 2h
actions:
  - {kind: sleep, peer: home, at: 20m, for: 15m}
expect: {state: completed, stands: [book], notBefore: 60m, within: 60m1s}
