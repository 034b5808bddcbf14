description: >-
  While a call is open, one transaction runs out of time and reopens a question. Then
  another does, which lies in the two of them together and in neither alone.
peers:
  - {name: desk, users: [clerk], services: {work: {undo: true, timeout: 1m}}}
processes:
  - peer: desk
    definition:
      dpdl: 1
      name: overlap
      steps:
        - {id: a, call: work}
        - {id: choice, ask: {user: clerk, fields: {pick: {options: [0, 1]}}}, into: picked, reopen: true}
        - {id: b, call: work}
        - {id: c, call: work}
        - {id: d, call: work}
        - {id: e, call: work}
      transactions:
        - {id: early, type: SEQUENCE, steps: [a, choice, b], maxDuration: 2s, retries: 0}
        - {id: late, type: SPHERE, steps: [a, c, d, e], maxDuration: 3s, retries: 0}
rules:
  - {step: b, does: hang, times: 1}
attended: true
expect:
  - {state: [completed, compensated], within: 1m}
