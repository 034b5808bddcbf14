description: A process is abandoned with only a confirmation left, and completes. The lost copy, whose confirm was refused, must not wait for a person for ever.
peers:
  - {name: p1}
  - {name: p2, services: {reserve: {undo: true, confirm: true}}}
  - {name: p3, services: {book: {undo: true}}}
processes:
  - {peer: p1, definition: {dpdl: 1, name: late, steps: [{id: z, call: book}, {id: a, call: reserve}, {id: b, call: book}]}}
rules: [{step: a, verb: confirm, does: refuse}]
actions:
  - {kind: partition, at: 1s, trigger: {step: a, verb: confirm}, others: [p1, p3], for: 1m}
  - {kind: resolve, at: 10s, name: abandon}
