description: A step after a member stands through the retry, and the join must still wait for that member.
seed: 853644
peers:
  - {name: p1, services: {}}
  - {name: p2, services: {pack: {undo: true, timeout: 10s}}}
  - name: p3
    services: {book: {undo: true, timeout: 10s}, reserve: {undo: true, confirm: true, timeout: 10s}}
network: {delay: 1ms}
processes:
  - peer: p1
    at: 150ms
    definition:
      dpdl: 1
      name: random
      steps:
        - id: s1
          parallel:
            - - id: s4
                call: reserve
              - id: s5
                call: book
            - - id: s6
                call: book
        - id: s8
          call: pack
      transactions:
        - id: t13
          type: JOIN
          steps: [s4, s6]
          retries: 2
rules: [{step: s6, times: 2, does: refuse}]
calm: 0s
budget: 12h
attended: true
