description: The peer restarts during an undo, whose repeat is answered with a conflict until the first try has finished. Nothing faults.
peers:
  - {name: home}
  - {name: shop, services: {book: {undo: true, strict: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: book, call: book}
        - {id: stop, fail: out of stock}
rules:
  - {step: book, verb: undo, after: 20s, times: 1}
actions:
  - {kind: crash, trigger: {step: book, verb: undo}}
expect: {state: compensated, stands: [], undone: [book]}
