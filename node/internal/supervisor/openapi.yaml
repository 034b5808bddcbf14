openapi: 3.1.0
info:
  title: Sojourn supervisor
  version: "1"
  description: >-
    Where a peer's monitors are asked to join transactions that are coordinated elsewhere. Answers may gain fields.
    An unknown field in a request is an error, and so is an Origin header.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - url: /

paths:
  /v1/openapi.yaml:
    get:
      operationId: describe
      summary: This description
      security: []
      responses:
        "200": {description: OpenAPI 3.1, content: {application/yaml: {}}}
  /v1/supervisions:
    post:
      operationId: supervise
      summary: Have the monitor register as a root above the initiator. It can be repeated
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [context]
              properties:
                context: {type: string, description: The creator's context of a delegated business activity}
      responses:
        "200": {description: The monitor has registered, content: {application/json: {schema: {type: object}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/supervisions/answer:
    post:
      operationId: answer
      summary: The callback that the monitor registers. Only a coordinator calls it, with the bodies of its own description
      x-internal: true
      security: [{key: []}]
      responses:
        "200": {description: The monitor's report, content: {application/json: {schema: {type: object, required: [message]}}}}
        "202": {description: The instance is not checked yet, content: {application/json: {schema: {type: object}}}}
        default: {$ref: "#/components/responses/Failure"}

components:
  securitySchemes:
    key: {type: http, scheme: bearer, description: The key with which the monitor registered}
  responses:
    Failure:
      description: A refusal. 403 is a coordinator that may not be called, 404 a choreography with no monitor, 502 a coordinator that refuses, and 503, with Retry-After, too many requests at once
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error: {type: object, required: [code, message], properties: {code: {type: string}, message: {type: string}}}
