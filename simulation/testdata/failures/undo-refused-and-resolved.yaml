description: An undo is refused once. A person has it tried again, and the rollback goes on.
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
        - {id: book, call: book}
        - {id: pack, call: pack}
        - {id: charge, call: charge}
rules:
  - {step: charge, does: refuse}
  - {step: pack, verb: undo, does: refuse, times: 1}
actions:
  - {kind: resolve, name: retry, at: 1h}
expect: {state: compensated, undone: [book, pack], kept: [], notBefore: 1h}
