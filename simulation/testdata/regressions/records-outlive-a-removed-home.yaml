description: A home is removed while it holds the only branch. A provider that the process had visited kept its records for ever.
peers:
  - {name: home, services: {file: {undo: true}}}
  - {name: shop, services: {book: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: book, call: book}
        - {id: file, call: file}
        - {id: rest, sleep: 30s}
actions:
  - {kind: remove, peer: shop, others: home, at: 2s}
calm: 3s
attended: true
