name: surgery
services:
  reserve-room:
    http:
      do: http://127.0.0.1:9000/surgery/reserve-room/do
      undo: http://127.0.0.1:9000/surgery/reserve-room/undo
  reserve-team:
    http:
      do: http://127.0.0.1:9000/surgery/reserve-team/do
      undo: http://127.0.0.1:9000/surgery/reserve-team/undo
