name: registry
monitors:
  lookup: {model: model.yaml, window: 200ms}
sensors:
  police: &sensor
    listen: 127.0.0.1:9001
    service: http://127.0.0.1:9000/police
    choreography: lookup
    instance: ${headers.case}
    from: Desk
    to: Police
    operation: ${path[0]}
    callback: {header: Reply-To, allow: [127.0.0.1:9000]}
  court:
    <<: *sensor
    listen: 127.0.0.1:9002
    service: http://127.0.0.1:9000/court
    to: Court
  customs:
    <<: *sensor
    listen: 127.0.0.1:9003
    service: http://127.0.0.1:9000/customs
    to: Customs
