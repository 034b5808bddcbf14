description: A sphere runs out of time as the commit of a protected step in its gap ends. That step does not run again.
seed: 15382
peers:
  - {name: p2, services: {look: {readonly: true, timeout: 10s}}}
  - {name: p4, services: {hold: {undo: true, protected: true, timeout: 10s}}}
network: {delay: 40ms}
processes:
  - peer: p2
    at: 300ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          call: look
        - id: s5
          call: hold
        - id: s12
          call: hold
      transactions:
        - id: t20
          type: SPHERE
          steps: [s12, s1]
          maxDuration: 30ms
          onFailure: continue
calm: 1s
budget: 12h
attended: true
maxEvents: 50000
