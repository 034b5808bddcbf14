description: The last holder is lost before it has told a provider of the end, and that one reaches home only by courier.
seed: 977451
peers:
  - {name: p1, courier: true, services: {}}
  - {name: p2, services: {look: {readonly: true, timeout: 10s}}}
  - {name: p3, services: {book: {undo: true, concurrency: 1, timeout: 10s}}}
  - {name: p4, services: {}}
  - {name: p5, services: {book: {undo: true, concurrency: 1, timeout: 10s}}}
links: [{a: p4, b: p3}, {a: p5, b: p2}, {a: p5, b: p1}, {a: p2, b: p1}, {a: p3, b: p1}]
network: {delay: 40ms}
processes:
  - peer: p5
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s3
          call: book
          providers: {try: 3, keep: 2, best: output}
        - id: s6
          call: look
actions: [{kind: crash, at: 30ms, trigger: {here: true}, peer: p2, forever: true}]
calm: 10s
budget: 12h
attended: true
