name: desk
users: [nurse]
services:
  store-record:
    http:
      do: http://127.0.0.1:9000/desk/store-record/do
      undo: http://127.0.0.1:9000/desk/store-record/undo
  transfer-patient:
    http:
      do: http://127.0.0.1:9000/desk/transfer-patient/do
      undo: http://127.0.0.1:9000/desk/transfer-patient/undo
