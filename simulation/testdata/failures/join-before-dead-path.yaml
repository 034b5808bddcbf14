description: One input of a join arrives, and the other path dies 20 s later. The join fires once.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
  - {name: depot, services: {pack: {undo: true}}}
  - {name: bank, services: {charge: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: live, call: book}
        - {id: doomed, after: [], call: pack, into: packed}
        - {id: never, after: [{step: doomed, when: packed == 9}], call: pack}
        - {id: join, after: [live, never], call: charge}
network: {repeat: 0.5}
rules:
  - {step: doomed, after: 20s}
expect: {state: completed, stands: [live, doomed, join], notBefore: 20s}
