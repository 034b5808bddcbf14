name: warehouse
services:
  reserve-item:
    http:
      do: http://127.0.0.1:9000/warehouse/reserve-item/do
      undo: http://127.0.0.1:9000/warehouse/reserve-item/undo
      confirm: http://127.0.0.1:9000/warehouse/reserve-item/confirm
  print-label:
    http:
      do: http://127.0.0.1:9000/warehouse/print-label/do
      undo: http://127.0.0.1:9000/warehouse/print-label/undo
  book-courier:
    http:
      do: http://127.0.0.1:9000/warehouse/book-courier/do
      undo: http://127.0.0.1:9000/warehouse/book-courier/undo
