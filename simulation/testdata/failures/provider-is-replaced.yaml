description: The only provider is removed. The process waits, and goes on once another has joined by invitation.
peers:
  - {name: hub}
  - {name: old, paired: hub, services: {book: {undo: true}}}
  - {name: new, services: {book: {undo: true}}}
processes:
  - peer: hub
    at: 2s
    definition: {dpdl: 1, name: case, steps: [{id: book, call: book}]}
actions:
  - {kind: remove, peer: hub, others: old, at: 1s}
  - {kind: invite, peer: hub, name: secret, at: 10s}
  - {kind: join, peer: new, others: hub, name: secret, at: 20s}
expect: {state: completed, order: [{step: book, peer: new}], notBefore: 18s}
