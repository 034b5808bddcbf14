name: laptop
services:
  charge-card:
    http:
      do: http://127.0.0.1:9000/laptop/charge-card/do
      undo: http://127.0.0.1:9000/laptop/charge-card/undo
