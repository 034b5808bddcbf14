description: An undo step of an abandoned process stops waiting for another process. Its loop must not then wait for that one after all.
peers:
  - {name: p1, services: {print: {conflicts: {key: x}}, pack: {undo: true}}}
  - {name: p2, services: {book: {undo: true}}}
processes:
  - {peer: p1, definition: {dpdl: 1, name: holder, steps: [{id: a, call: print}, {id: nap, sleep: 1h}]}}
  - peer: p1
    definition:
      dpdl: 1
      name: abandoned
      data: {n: 0}
      steps:
        - id: b
          call: pack
          undo:
            - id: twice
              loop: {until: n >= 2, steps: [{id: amend, call: print}, {id: count, set: {n: "${n + 1}"}}]}
        - {id: c, call: book}
actions:
  - {kind: partition, trigger: {step: c}, for: 2h}
  - {kind: resolve, process: 1, at: 10s, name: abandon}
expect: {process: 1, state: compensated, within: 10m}
