name: gateway
sensors:
  seller: &sensor
    listen: 127.0.0.1:9001
    service: http://127.0.0.1:9000/seller
    choreography: purchase
    monitor: auditor
    instance: ${body.order}
    from: Buyer
    to: Seller
    operation: ${path[0]}
    exchange: "${body.?answer.orValue('')}"
  bank:
    <<: *sensor
    listen: 127.0.0.1:9002
    service: http://127.0.0.1:9000/bank
    from: Seller
    to: Bank
  shipper:
    <<: *sensor
    listen: 127.0.0.1:9003
    service: http://127.0.0.1:9000/shipper
    from: Seller
    to: Shipper

coordinator: {listen: 127.0.0.1:9020, callbacks: [127.0.0.1:9000, 127.0.0.1:9011]}
