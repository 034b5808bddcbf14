description: >
  Home is restored from before its branch came back, so its note says that the branch is at the shop, and the shop's
  that it is at home. A cancel follows the two notes in a circle for ever, as fast as the link allows.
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
        - {id: go, await: go}
rules: [{step: book, after: 5s}]
actions:
  - {kind: archive, peer: home, at: 3s}
  - {kind: restore, peer: home, at: 10s}
  - {kind: cancel, at: 20s}
maxEvents: 2000
