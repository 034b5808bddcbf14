description: >
  A home is removed just after it has begun the undo of a completed process. The providers that it has asked to keep
  their records for that undo keep them for ever.
seed: 3246
peers:
  - {name: p2, services: {}}
  - name: p3
    paired: [p2]
    services:
      charge:
        undo: true
        conflicts: {key: "${input.key}", mode: add, group: stock}
        concurrency: 1
        timeout: 10s
  - name: p4
    paired: [p2]
    services: {look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}}
processes:
  - peer: p2
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s2
          run: p1
        - id: s6
          call: charge
          with: {key: "${keys[1]}"}
      processes:
        p1:
          steps:
            - id: s4
              call: look
              with: {key: "y"}
actions:
  - {kind: undo, name: cascade}
  - {kind: remove, at: 30ms, trigger: {answered: true}, peer: p3, others: [p2]}
calm: 3s
budget: 12h
attended: true
maxEvents: 200000
