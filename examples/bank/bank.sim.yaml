description: >-
  An audit reads the accounts while a transfer is halfway, and the bank that is to get the money crashes.
  Each comes to wait for the other. The audit is the younger, so it gives way and reads again.
peers:
  - name: north
    services: &accounts
      withdraw: {undo: true, conflicts: {group: accounts, key: "${input.account}", mode: write}}
      deposit: {undo: true, conflicts: {group: accounts, key: "${input.account}", mode: add}}
      balance: {readonly: true, conflicts: {group: accounts, key: "${input.account}", mode: read}}
  - {name: south, services: *accounts}
  - {name: west, services: *accounts}
network: {delay: 20ms, loss: 0.05}
processes:
  - {peer: north, file: transfer.yaml, input: {pause: true}}
  - {peer: west, file: audit.yaml, at: 10s}
rules:
  - {service: balance, output: {balance: 100}}
actions:
  - {kind: signal, name: go, at: 1m}
  - {kind: crash, trigger: {step: deposit}, for: 30s}
expect:
  - {process: 0, state: completed, stands: [withdraw, deposit], undone: []}
  - {process: 1, state: completed, notBefore: 80s}
