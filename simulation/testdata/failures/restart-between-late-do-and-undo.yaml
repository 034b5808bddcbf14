description: A do is delayed past its timeout, and the peer restarts as the undo goes out. No do follows the undo.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true}}}
  - {name: bank, services: {charge: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: book, call: book}
        - {id: charge, call: charge, timeout: 5s}
rules:
  - {step: charge, after: 20s}
actions:
  - {kind: crash, trigger: {step: charge, verb: undo}}
expect: {state: compensated, error: {step: charge, kind: timeout}, stands: [], undone: [book]}
