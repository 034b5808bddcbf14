name: cardiology
services:
  reserve-team:
    http:
      do: http://127.0.0.1:9000/cardiology/reserve-team/do
      undo: http://127.0.0.1:9000/cardiology/reserve-team/undo
