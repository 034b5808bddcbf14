description: An undo is refused. The process faults, and nothing before that step is undone.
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
  - {step: pack, verb: undo, does: refuse, reason: it has shipped}
expect: {state: faulted, waiting: it has shipped, stands: [book, pack]}
