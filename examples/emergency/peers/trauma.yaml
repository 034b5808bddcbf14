name: trauma
services:
  reserve-team:
    http:
      do: http://127.0.0.1:9000/trauma/reserve-team/do
      undo: http://127.0.0.1:9000/trauma/reserve-team/undo
