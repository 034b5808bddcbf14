description: A service acts and answers with a redirect. Its step fails, and is undone.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}, record: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: book, call: book}
        - {id: record, call: record}
rules:
  - {step: record, does: redirect}
expect: {state: compensated, error: {step: record, kind: service}, stands: [], undone: [book, record]}
