description: >
  A peer is restored from before the only branch came to it. Home goes on showing the process as running, and awaiting a
  signal, with no branch left to take one. Nothing tells a person that they must cancel and abandon it, although G4 says
  that a process ends, or faults and says what to decide.
peers:
  - {name: home}
  - {name: shop, services: {look: {readonly: true}}}
processes:
  - peer: home
    at: 2s
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: look, call: look}
        - {id: go, await: go}
actions:
  - {kind: archive, peer: shop, at: 1s}
  - {kind: restore, peer: shop, at: 10s}
  - {kind: signal, name: go, at: 20s}
expect: {state: [completed, compensated, faulted]}
