description: An undo is unavailable three times, for 10 s each. The undo of the step before it waits.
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
  - {step: pack, verb: undo, does: unavailable, times: 3, after: 10s}
expect: {state: compensated, undone: [book, pack], notBefore: 30s}
