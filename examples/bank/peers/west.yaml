name: west
services:
  withdraw:
    http:
      do: http://127.0.0.1:9000/west/withdraw/do
      undo: http://127.0.0.1:9000/west/withdraw/undo
    conflicts: {group: accounts, key: "${input.account}", mode: write}    # it looks at the balance
  deposit:
    http:
      do: http://127.0.0.1:9000/west/deposit/do
      undo: http://127.0.0.1:9000/west/deposit/undo
    conflicts: {group: accounts, key: "${input.account}", mode: add}      # deposits commute
  balance:
    http: {do: "http://127.0.0.1:9000/west/balance/do"}
    readonly: true
    conflicts: {group: accounts, key: "${input.account}", mode: read}
