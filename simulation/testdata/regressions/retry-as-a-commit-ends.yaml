description: A sphere is retried as the commit of a protected step in its gap ends. That step does not run again.
seed: 25392
peers:
  - {name: p1}
  - {name: p2}
  - {name: p3}
  - {name: p4}
  - {name: p5, services: {hold: {undo: true, protected: true, timeout: 10s}}}
network: {delay: 1ms}
processes:
  - peer: p4
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s2
          set: {}
        - id: s3
          call: hold
        - id: s5
          call: pack
      transactions:
        - id: t27
          type: SPHERE
          transactions:
            - id: t26
              type: SPHERE
              steps: [s2, s5]
              maxDuration: 200ms
actions: [{kind: flap, at: 221ms786us632ns, peer: p1, for: 15s, by: 3s}]
chances: {unavailable: 0.1}
calm: 10s
budget: 12h
attended: true
maxEvents: 50000
