description: A sphere whose steps are all done is retried, since a transaction that shares one of them runs out of time.
seed: 910914
peers:
  - {name: p1, services: {book: {undo: true, timeout: 10s}}}
  - {name: p4, services: {book: {undo: true, timeout: 10s}, look: {readonly: true, timeout: 10s}}}
  - {name: p5, services: {hold: {undo: true, protected: true, timeout: 10s}}}
processes:
  - peer: p5
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          call: book
        - id: s2
          call: hold
        - id: s7
          call: look
        - id: s11
          run: p10
        - id: s16
          call: book
      transactions:
        - id: t18
          type: SPHERE
          steps: [s2, s1, s7]
        - id: t21
          type: FST
          maxDuration: 2s
          transactions:
            - id: t19
              type: SEQUENCE
              steps: [s7]
            - id: t20
              type: SEQUENCE
              steps: [s16]
      processes:
        p10:
          steps:
            - id: s14
              call: book
              providers: {try: 3}
rules: [{step: s16, after: 8s}]
calm: 1s
budget: 12h
attended: true
