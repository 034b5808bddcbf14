name: south
services:
  withdraw:
    http:
      do: http://127.0.0.1:9000/south/withdraw/do
      undo: http://127.0.0.1:9000/south/withdraw/undo
    conflicts: {group: accounts, key: "${input.account}", mode: write}    # it looks at the balance
  deposit:
    http:
      do: http://127.0.0.1:9000/south/deposit/do
      undo: http://127.0.0.1:9000/south/deposit/undo
    conflicts: {group: accounts, key: "${input.account}", mode: add}      # deposits commute
  balance:
    http: {do: "http://127.0.0.1:9000/south/balance/do"}
    readonly: true
    conflicts: {group: accounts, key: "${input.account}", mode: read}
