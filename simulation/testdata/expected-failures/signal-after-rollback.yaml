description: "signal: the signal 3 reached both s12[2] on p4 (06hdzvab40wmdjk42e0nbdm2d8-rb41f1xg39jp) and s12[1] on p4 (06hdzvab40wmdjk42e0nbdm2d8-26n3xqtwjc4an)"
seed: 1136
peers:
  - name: p2
    services:
      book:
        undo: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
      hold:
        undo: true
        protected: true
        conflicts: {key: "${input.key}", mode: write, group: stock}
        concurrency: 1
        timeout: 10s
  - name: p4
    services: {look: {readonly: true, conflicts: {key: "${input.key}", mode: read, group: stock}, timeout: 10s}}
network: {delay: 1ms}
processes:
  - peer: p2
    at: 150ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: hold
          with: {key: "${keys[0]}"}
        - id: s5
          each:
            in: "[0, 1, 2]"
            as: i6
            steps:
              - id: s8
                call: book
                with: {key: "${keys[1]}", round: ["${i6}"]}
  - peer: p2
    input: {keys: [y, x]}
    at: 160ms
    traced: true
    definition:
      dpdl: 1
      name: random
      data: {keys: [x, "y"]}
      steps:
        - id: s1
          call: hold
          with: {key: "${keys[0]}"}
        - id: s5
          each:
            in: "[0, 1, 2]"
            as: i6
            steps:
              - id: s8
                call: book
                with: {key: "${keys[1]}", round: ["${i6}"]}
              - id: s10
                await: ready
                into: r11
              - id: s12
                call: look
                with: {key: "${keys[1]}", round: ["${i6}"], signal: "${r11}"}
calm: 0s
budget: 12h
attended: true
maxEvents: 200000
