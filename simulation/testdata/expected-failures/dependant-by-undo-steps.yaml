description: A cascade passes over a completed process whose undo steps made the later conflicting call.
seed: 1
peers:
  - {name: p, services: {book: {undo: true, conflicts: {key: k}}, plain: {undo: true}}}
processes:
  - {peer: p, definition: {dpdl: 1, name: first, steps: [{id: a, call: book}]}}
  - peer: p
    at: 1s
    definition:
      dpdl: 1
      name: second
      steps:
        - id: part
          vital: false
          steps:
            - {id: b, call: plain, undo: [{id: u, call: book}]}
            - {id: stop, fail: "no"}
actions: [{kind: undo, process: 0, at: 10s, name: cascade}]
