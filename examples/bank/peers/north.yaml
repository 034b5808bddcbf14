name: north
services:
  withdraw:
    http:
      do: http://127.0.0.1:9000/north/withdraw/do
      undo: http://127.0.0.1:9000/north/withdraw/undo
    conflicts: {group: accounts, key: "${input.account}", mode: write}    # it looks at the balance
  deposit:
    http:
      do: http://127.0.0.1:9000/north/deposit/do
      undo: http://127.0.0.1:9000/north/deposit/undo
    conflicts: {group: accounts, key: "${input.account}", mode: add}      # deposits commute
  balance:
    http: {do: "http://127.0.0.1:9000/north/balance/do"}
    readonly: true
    conflicts: {group: accounts, key: "${input.account}", mode: read}
