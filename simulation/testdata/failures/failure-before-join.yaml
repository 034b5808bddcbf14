description: One branch fails, and the other input of the join arrives later. The step after the join never runs.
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
        - id: both
          parallel: [[{id: live, call: book}], [{id: doomed, call: pack}]]
        - {id: join, call: charge}
rules:
  - {step: doomed, does: refuse, after: 1s}
  - {step: live, after: 3s}
expect: {state: compensated, error: {step: doomed}, stands: [], undone: [live]}
