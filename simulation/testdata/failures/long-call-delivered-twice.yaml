description: Every frame arrives twice, the agent of a 70-minute call among them. There is one effect.
peers:
  - {name: home}
  - {name: lab, services: {scan: {undo: true, timeout: 2h}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: scan, call: scan}
network: {repeat: 1}
calm: 2h
rules:
  - {step: scan, after: 70m}
expect: {state: completed, stands: [scan], undone: [], notBefore: 70m, within: 71m}
