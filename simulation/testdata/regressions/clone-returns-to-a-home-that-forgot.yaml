description: Home is restored from before a process, and with it the parent of a clone is lost. Home kept the returning clone for ever.
peers:
  - {name: home, services: {file: {undo: true}}}
  - {name: shop, services: {book: {undo: true}}}
processes:
  - peer: home
    at: 1s
    definition:
      dpdl: 1
      name: case
      steps:
        - id: both
          at: home
          parallel:
            - [{id: file, call: file}]
            - [{id: book, call: book}]
rules: [{step: book, after: 5s}]
actions:
  - {kind: archive, peer: home, at: 500ms}
  - {kind: restore, peer: home, at: 2s}
calm: 3s
attended: true
