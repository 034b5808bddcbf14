openapi: 3.1.0
info:
  title: Sojourn coordinator
  version: "1"
  description: >-
    What a peer serves to outside services, on a listener of its own. A context is the URL /v1/contexts/{context}. It is a secret,
    and a caller passes it on in the header Sojourn-Context. Answers may gain fields. An unknown field in a request is an error.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - url: /
security:
  - key: []

paths:
  /v1/openapi.yaml:
    get:
      operationId: describe
      summary: This description
      security: []
      responses:
        "200": {description: OpenAPI 3.1, content: {application/yaml: {}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/contexts:
    post:
      operationId: activate
      summary: Create a transaction
      security: [{token: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Activation"}}}}
      responses:
        "200": {description: The creator's context, content: {application/json: {schema: {$ref: "#/components/schemas/Context"}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/contexts/{context}:
    parameters: [{$ref: "#/components/parameters/Context"}]
    get:
      operationId: context
      summary: What a context belongs to
      security: []
      responses:
        "200": {description: The context, content: {application/json: {schema: {$ref: "#/components/schemas/Context"}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/contexts/{context}/participants:
    parameters: [{$ref: "#/components/parameters/Context"}]
    post:
      operationId: register
      summary: Take part, as called by the one whose context this is. It can be repeated
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Registration"}}}}
      responses:
        "200": {$ref: "#/components/responses/Standing"}
        default: {$ref: "#/components/responses/Failure"}
      callbacks:
        question:
          "{$request.body#/callback}":
            post:
              summary: The coordinator's message, with the participant's key as a bearer token. It is repeated until it is answered
              requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Standing"}}}}
              responses:
                "200": {description: The answer, content: {application/json: {schema: {$ref: "#/components/schemas/Report"}}}}
                "202": {description: The answer will come as a report}
  /v1/contexts/{context}/participants/{name}:
    parameters:
      - {$ref: "#/components/parameters/Context"}
      - {name: name, in: path, required: true, schema: {type: string}}
    get:
      operationId: standing
      summary: Where a participant stands
      parameters:
        - {name: wait, in: query, description: "How long to wait for a message or an outcome, such as 10s; at most 1m counts", schema: {type: string}}
      responses:
        "200": {$ref: "#/components/responses/Standing"}
        default: {$ref: "#/components/responses/Failure"}
    post:
      operationId: report
      summary: Send a message. It can be repeated
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Report"}}}}
      responses:
        "200": {$ref: "#/components/responses/Standing"}
        default: {$ref: "#/components/responses/Failure"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: "The coordinator's token, if it has one"}
    key: {type: http, scheme: bearer, description: The key with which the participant registered}
  parameters:
    Context: {name: context, in: path, required: true, schema: {type: string}}
  responses:
    Standing: {description: The request is durable, content: {application/json: {schema: {$ref: "#/components/schemas/Standing"}}}}
    Failure:
      description: A refusal, which has changed nothing. 404 is an unknown context, and 409 a message that is illegal in its state. A 503 has Retry-After
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error: {type: object, required: [code, message], properties: {code: {type: string}, message: {type: string}}}
  schemas:
    Type: {enum: [atomic, atomicOutcome, mixedOutcome]}
    Activation:
      type: object
      required: [type]
      properties:
        type: {$ref: "#/components/schemas/Type"}
        expires: {type: string, description: How long it may stay undecided, default: 5m}
        choreography: {type: string, description: Success then waits for a check of the instance}
        instance: {type: string}
        delegated: {type: boolean, description: "A supervisor does that check, and not this peer's monitor"}
    Context:
      type: object
      required: [transaction, context, type]
      properties:
        transaction: {type: string}
        context: {type: string, description: A URL}
        type: {$ref: "#/components/schemas/Type"}
        choreography: {type: string}
        instance: {type: string}
    Registration:
      type: object
      required: [name, key, protocol]
      properties:
        name: {type: string, pattern: "^[A-Za-z0-9_-][A-Za-z0-9._-]{0,127}$", description: Unique in the transaction}
        key: {type: string, pattern: "^[A-Za-z0-9_-][A-Za-z0-9._-]{15,127}$", description: A secret of the participant's choice}
        protocol: {enum: [completion, volatile, durable, participantCompletion, coordinatorCompletion]}
        callback: {type: string, description: A URL. Without one the participant polls}
        role: {type: string}
        calls: {type: integer, minimum: 0, description: How many will register under its context}
        group: {type: string}
        nonVital: {type: boolean}
        supervisor: {type: boolean}
    Report:
      type: object
      required: [message]
      properties:
        message: {enum: [commit, rollback, prepared, readOnly, aborted, committed, completed, exit, cannotComplete, closed, compensated, canceled, fail, choose]}
        reason: {type: string}
        group: {type: string, description: With choose}
        chosen: {type: array, items: {type: string}, description: With choose}
        invalid: {type: array, items: {type: string}, description: "With a supervisor's completed, the roles that have offended"}
    Standing:
      type: object
      required: [transaction, name, state, context]
      properties:
        transaction: {type: string}
        name: {type: string}
        state:
          enum: [active, preparing, prepared, readOnly, committing, committed, aborting, aborted, completing, completed, closing, closed,
            compensating, compensated, canceling, canceled, exited, notCompleted, failed, skipped]
        message: {enum: [prepare, commit, rollback, complete, close, compensate, cancel], description: What it is asked to do}
        outcome: {enum: [success, failure], description: Of the whole transaction}
        context: {type: string, description: The context for those that it calls}
        vitalRoles: {type: array, items: {type: string}, description: For a supervisor}
