description: A call outlasts its timeout, and the service answers each repeat with a conflict until it has finished. The process completes.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
  - {name: bank, services: {charge: {undo: true, timeout: 5s, strict: true, careless: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: book, call: book}
        - {id: charge, call: charge}
rules:
  - {step: charge, after: 2m, times: 1}
expect: {state: completed, stands: [book, charge], undone: []}
