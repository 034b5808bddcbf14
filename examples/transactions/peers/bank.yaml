name: bank
services:
  charge-card:
    http:
      do: http://127.0.0.1:9000/bank/charge-card/do
      undo: http://127.0.0.1:9000/bank/charge-card/undo
  debit:
    http:
      prepare: http://127.0.0.1:9000/bank/debit/prepare
      commit: http://127.0.0.1:9000/bank/debit/commit
      rollback: http://127.0.0.1:9000/bank/debit/rollback
