description: The folded rounds of a loop are undone before a sphere that led to them, although that is undone all at once.
peers:
  - {name: p1, services: {book: {undo: true}}}
  - {name: p2, services: {pack: {undo: true}}}
processes:
  - peer: p1
    definition:
      dpdl: 1
      name: folded
      data: {n: 0}
      steps:
        - {id: a, call: book}
        - {id: b, call: book}
        - id: rounds
          loop:
            until: n >= 20
            steps:
              - {id: c, call: pack, with: {round: ["${n}"]}}
              - {id: count, set: {n: "${n + 1}"}}
        - {id: stop, fail: no}
      transactions:
        - {id: first, type: SPHERE, steps: [a, b], order: parallel}
