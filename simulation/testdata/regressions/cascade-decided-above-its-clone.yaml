description: >-
  A sphere lies within one clone, but its cascade reaches further, so the parent
  decides on its retries. The clone's return must not reset their count.
peers:
  - {name: p1, services: {book: {undo: true}}}
  - {name: p2, services: {book: {undo: true}}}
processes:
  - peer: p1
    definition:
      dpdl: 1
      name: cascade
      steps:
        - id: block
          steps:
            - {id: start, after: [], set: {v: 1}}
            - {id: slow, after: [start], call: book}
            - {id: bad, after: [start], call: book}
            - {id: last, after: [slow], call: book}
            - {id: aside, after: [], call: book}
      transactions:
        - {id: inner, type: SPHERE, steps: [bad], proliferation: cascading}
        - {id: outer, type: SPHERE, steps: [bad, start, block], retries: 1}
rules: [{step: slow, after: 1s}, {step: bad, does: refuse}]
maxEvents: 20000
expect: [{state: compensated}]
