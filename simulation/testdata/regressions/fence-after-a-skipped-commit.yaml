description: A person skips the refused commit of an undo step. When the guard then takes over, that call must not be rolled back.
peers:
  - {name: p1, services: {print: {}}}
  - {name: p2, services: {hold: {undo: true, protected: true}}}
  - {name: p3, services: {book: {undo: true}}}
processes:
  - peer: p1
    definition:
      dpdl: 1
      name: skipped
      guard: {after: 3s}
      steps:
        - {id: first, call: book}
        - {id: second, call: print, undo: [{id: amend, call: hold}]}
        - {id: stop, fail: no}
rules: [{step: amend, verb: commit, does: refuse}]
actions:
  - {kind: resolve, at: 1s, name: skip}
  - {kind: partition, trigger: {step: first, verb: undo}, peer: p3, for: 10s}
