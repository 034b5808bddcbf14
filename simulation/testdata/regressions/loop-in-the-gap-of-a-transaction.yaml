description: A loop lies between the members of a transaction that is backed out. Its counter is not written over.
seed: 82996
peers:
  - {name: p1, services: {book: {undo: true, timeout: 10s}}}
  - {name: p4, services: {hold: {undo: true, protected: true, timeout: 10s}}}
processes:
  - peer: p1
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s13
          call: hold
        - id: s19
          set: {c14: 0}
        - id: s15
          loop:
            while: c14 < 20
            steps:
              - id: s16
                call: book
                with: {round: ["${c14}"]}
              - id: s18
                set: {c14: "${c14 + 1}"}
        - id: s21
          call: book
      transactions:
        - id: t24
          type: FST
          onFailure: continue
          transactions:
            - id: t22
              type: SEQUENCE
              steps: [s13, s21]
              maxDuration: 2s
rules: [{step: s16, after: 100ms}]
calm: 1s
budget: 12h
attended: true
maxEvents: 50000
