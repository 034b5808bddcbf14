description: >
  Four peers are paired in a chain, and the last removes the third. The second lacks the card of the third, and so is
  no heir. The first heard of the removal, stopped listing the last, and the group was split for good.
peers:
  - {name: first, services: {book: {undo: true}}}
  - {name: second, paired: first}
  - {name: third, paired: second}
  - {name: last, paired: third}
processes:
  - peer: last
    at: 20s
    definition: {dpdl: 1, name: case, steps: [{id: book, call: book}]}
actions:
  - {kind: partition, peer: second, others: [third, last], for: 10s}
  - {kind: partition, peer: first, others: [third, last], for: 1s}
  - {kind: partition, peer: first, others: second, at: 500ms, for: 7s}
  - {kind: admit, peer: third, others: first}
  - {kind: remove, peer: last, others: third, at: 5s}
expect: {state: completed}
