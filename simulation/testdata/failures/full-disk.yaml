description: Two disks fill, one under a running process and one before a submission. Nothing is lost, and both go on when there is space.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
  - {name: bank, services: {charge: {undo: true}}}
processes:
  - peer: home
    definition: &order
      dpdl: 1
      name: case
      steps:
        - {id: book, call: book}
        - {id: charge, call: charge}
  - {peer: home, at: 2s, definition: *order}
actions:
  - {kind: full-disk, peer: bank, trigger: {step: book}, for: 1m}
  - {kind: full-disk, peer: home, at: 1s, for: 2m}
expect:
  - {process: 0, state: completed, stands: [book, charge], notBefore: 2m}
  - {process: 1, state: completed, stands: [book, charge], notBefore: 119s}
