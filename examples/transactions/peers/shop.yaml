name: shop
services:
  record-order:
    http:
      do: http://127.0.0.1:9000/shop/record-order/do
      undo: http://127.0.0.1:9000/shop/record-order/undo
  credit:
    http:
      prepare: http://127.0.0.1:9000/shop/credit/prepare
      commit: http://127.0.0.1:9000/shop/credit/commit
      rollback: http://127.0.0.1:9000/shop/credit/rollback
