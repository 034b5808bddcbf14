openapi: 3.1.0
info:
  title: Sojourn local API
  version: "1"
  description: >-
    What a peer serves on loopback. Its home folder holds the address in api.address and the token in api.token.
    Answers may gain fields. An unknown field in a request is an error. Every GET also takes HEAD.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - url: /
security:
  - token: []

paths:
  /v1/hello:
    get:
      operationId: hello
      summary: Have the peer prove that it holds the token, before you send it
      security: []
      parameters:
        - {name: nonce, in: query, schema: {type: string}}
      responses:
        "200":
          description: The HMAC-SHA256, keyed with the token, of the API's address, a space and the nonce
          content: {application/json: {schema: {type: object, required: [proof], properties: {proof: {type: string, pattern: "^[0-9a-f]{64}$"}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/health:
    get:
      operationId: health
      summary: Whether the peer takes work and can write its store
      security: []
      responses:
        "200":
          description: It does. Otherwise the answer is 503
          content: {application/json: {schema: {type: object, required: [status], properties: {status: {const: ok}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/metrics:
    get:
      operationId: metrics
      summary: Metrics for Prometheus
      responses:
        "200": {description: The text format, content: {text/plain: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/openapi.yaml:
    get:
      operationId: describe
      summary: This description
      responses:
        "200": {description: OpenAPI 3.1, content: {application/yaml: {}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/events:
    get:
      operationId: events
      summary: Follow what changes
      responses:
        "200":
          description: Server-sent events named change, each with a Change as its data. The first has all set
          content: {text/event-stream: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Failure"}

  /v1/processes:
    get:
      operationId: listProcesses
      summary: List processes, without their data and trails
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/name"
        - {name: order, in: query, schema: {enum: [oldest, newest], default: oldest}}
        - {name: state, in: query, explode: false, schema: {type: array, items: {$ref: "#/components/schemas/State"}}}
      responses:
        "200":
          description: A page. It may be short or empty and still have a next
          content: {application/json: {schema: {type: object, required: [items], properties: {items: {type: array, items: {$ref: "#/components/schemas/Status"}}, next: {type: string}}}}}
        default: {$ref: "#/components/responses/Failure"}
    post:
      operationId: submit
      summary: Start a process
      parameters:
        - $ref: "#/components/parameters/wait"
        - {name: traceparent, in: header, description: W3C Trace Context for each service call. A malformed one is ignored, schema: {type: string}}
        - {name: tracestate, in: header, schema: {type: string}}
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Submission"}}}}
      responses:
        "200":
          description: Its id, once it is on disk. With wait its status, unless the peer stops meanwhile
          headers: {Location: {required: true, schema: {type: string}}}
          content: {application/json: {schema: {anyOf: [{$ref: "#/components/schemas/Status"}, {$ref: "#/components/schemas/Submitted"}]}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/processes/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: status
      summary: How a process stands
      parameters: [{$ref: "#/components/parameters/wait"}]
      responses:
        "200": {description: Its status, content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/processes/{id}/dpdl:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: stateAsDPDL
      summary: The definition with the state of each activity; only on the home peer
      responses:
        "200": {description: DPDL in XML, content: {application/xml: {}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/processes/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: cancel
      summary: Stop a process wherever it is, and undo it
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/processes/{id}/resolve:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: resolve
      summary: Decide on a process that is faulted or stuck
      requestBody: {required: true, content: {application/json: {schema: {type: object, required: [how], properties: {how: {enum: [retry, skip, abandon]}}}}}}
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/processes/{id}/undo:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: undo
      summary: Undo a completed process
      requestBody: {content: {application/json: {schema: {type: object, properties: {cascade: {type: boolean, description: First undo its dependants}}}}}}
      responses:
        "200":
          description: The undo has begun
          content: {application/json: {schema: {type: object, required: [dependants], properties: {dependants: {type: array, items: {$ref: "#/components/schemas/Dependant"}}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/processes/{id}/signal:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: signal
      summary: Send data to an await step
      requestBody: {required: true, content: {application/json: {schema: {type: object, required: [name], properties: {name: {type: string}, data: {type: object}}}}}}
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}

  /v1/choreographies:
    get:
      operationId: listChoreographies
      summary: List this peer's monitors
      responses:
        "200": {description: By name, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Choreography"}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/choreographies/{name}/instances:
    parameters: [{$ref: "#/components/parameters/choreography"}]
    get:
      operationId: listInstances
      summary: List a choreography's instances, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
        - {name: state, in: query, schema: {$ref: "#/components/schemas/InstanceState"}}
      responses:
        "200":
          description: A page, without roles and messages. It may be short or empty and still have a next
          content: {application/json: {schema: {type: object, required: [items], properties: {items: {type: array, items: {$ref: "#/components/schemas/Instance"}}, next: {type: string}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/choreographies/{name}/instances/{id}:
    parameters: [{$ref: "#/components/parameters/choreography"}, {$ref: "#/components/parameters/id"}]
    get:
      operationId: getInstance
      summary: An instance with its messages, in the order in which they were checked
      parameters:
        - {name: at, in: query, description: As it stood at this time, schema: {$ref: "#/components/schemas/Time"}}
      responses:
        "200": {description: Past 2 MiB the messages have no data, content: {application/json: {schema: {$ref: "#/components/schemas/Instance"}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/choreographies/{name}/records:
    parameters: [{$ref: "#/components/parameters/choreography"}]
    get:
      operationId: listRecords
      summary: The records that a monitor keeps, each a line of the log that sojourn verify reads
      parameters:
        - $ref: "#/components/parameters/after"
        - {name: instance, in: query, schema: {type: string}}
      responses:
        "200":
          description: A page of about 2 MiB at most
          content: {application/json: {schema: {type: object, required: [items], properties: {items: {type: array, items: {$ref: "#/components/schemas/Record"}}, next: {type: string}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/tasks:
    get:
      operationId: listTasks
      summary: List the questions, and then the notices, that wait at this peer
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/name"
        - {name: user, in: query, schema: {type: string}}
        - {name: process, in: query, description: Its id, schema: {type: string}}
      responses:
        "200":
          description: A page. It may be short or empty and still have a next
          content: {application/json: {schema: {type: object, required: [items], properties: {items: {type: array, items: {$ref: "#/components/schemas/Task"}}, next: {type: string}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/tasks/{id}/answer:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: answer
      summary: Answer a question, give it up, or dismiss a notice
      requestBody: {content: {application/json: {schema: {type: object, properties: {values: {type: object}, giveUp: {type: boolean}}}}}}
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}

  /v1/transactions:
    get:
      operationId: listTransactions
      summary: List the transactions of outside services, without their participants
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
        - {name: order, in: query, schema: {enum: [oldest, newest], default: oldest}}
      responses:
        "200":
          description: A page
          content: {application/json: {schema: {type: object, required: [items], properties: {items: {type: array, items: {$ref: "#/components/schemas/Transaction"}}, next: {type: string}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/transactions/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: transaction
      summary: A transaction and its participants
      responses:
        "200": {description: The transaction, content: {application/json: {schema: {$ref: "#/components/schemas/Transaction"}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/transactions/{id}/resolve:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: resolveTransaction
      summary: Decide on a transaction that is faulted, or abandon one that lacks answers
      description: >-
        One that is held takes success if a participant has heard of one, or else failure. No other takes those two. It also takes retry,
        which is safe only if none has heard an outcome and those listed are known to be all: one that registered after the backup would be left out.
      requestBody: {required: true, content: {application/json: {schema: {type: object, required: [how], properties: {how: {enum: [retry, skip, abandon, success, failure]}}}}}}
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/peers:
    get:
      operationId: listPeers
      summary: List the other members
      responses:
        "200": {description: By name, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Peer"}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/peers/{name}:
    parameters: [{$ref: "#/components/parameters/peer"}]
    delete:
      operationId: removePeer
      summary: Revoke a membership for good
      responses:
        "200": {description: The former member, content: {application/json: {schema: {$ref: "#/components/schemas/Identified"}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/peers/{name}/diagnosis:
    parameters: [{$ref: "#/components/parameters/peer"}]
    get:
      operationId: diagnosePeer
      summary: Find out why a peer is out of reach, by dialling it
      responses: {"200": {$ref: "#/components/responses/Diagnosis"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/invitations:
    post:
      operationId: invite
      summary: Make a code with which one device can join
      requestBody: {content: {application/json: {schema: {type: object, properties: {expires: {$ref: "#/components/schemas/Duration"}}}}}}
      responses:
        "200": {description: The code, content: {application/json: {schema: {$ref: "#/components/schemas/Invitation"}}}}
        default: {$ref: "#/components/responses/Failure"}

  /v1/self:
    get:
      operationId: self
      summary: This peer, with its context and users
      responses:
        "200": {description: As its members see it, content: {application/json: {schema: {$ref: "#/components/schemas/Peer"}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/self/diagnosis:
    get:
      operationId: diagnoseSelf
      summary: Check the whole store, and say who is out of reach
      responses: {"200": {$ref: "#/components/responses/Diagnosis"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/self/backup:
    get:
      operationId: backup
      summary: An archive of the home folder as of one moment, with the peer's private key
      description: It takes the token, and no session of the console. If it fails once it has begun, the connection is broken off.
      responses:
        "200": {description: A tar archive, content: {application/x-tar: {}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/self/context:
    patch:
      operationId: setContext
      summary: Change keys of the context; null removes one
      requestBody: {required: true, content: {application/json: {schema: {type: object}}}}
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/self/login:
    post:
      operationId: login
      summary: Say that a user is at this peer now
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}}
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/self/logout:
    post:
      operationId: logout
      summary: Say that a user has left
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}}
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/self/reload:
    post:
      operationId: reload
      summary: Read peer.yaml again
      responses:
        "200":
          description: The keys whose change was not applied
          content: {application/json: {schema: {type: object, required: [needRestart], properties: {needRestart: {$ref: "#/components/schemas/Strings"}, warnings: {$ref: "#/components/schemas/Warnings"}}}}}
        default: {$ref: "#/components/responses/Failure"}
  /v1/self/join:
    post:
      operationId: join
      summary: Become a member, and wait until the two peers are linked
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Invitation"}}}}
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/self/drain:
    post:
      operationId: drain
      summary: Hand on every branch that can wait elsewhere
      parameters: [{$ref: "#/components/parameters/wait"}]
      responses:
        "200":
          description: What stays, once nothing more is about to leave or wait has passed
          content: {application/json: {schema: {type: object, required: [stays], properties: {stays: {type: array, items: {$ref: "#/components/schemas/Tie"}}}}}}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: cancelDrain
      summary: Take work again
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/self/suspend:
    post:
      operationId: suspend
      summary: Leave the network; local work goes on
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/self/resume:
    post:
      operationId: resume
      summary: End a suspension
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}
  /v1/self/network-changed:
    post:
      operationId: networkChanged
      summary: Make the links anew, and publish the addresses
      responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}

  /v1/console/tickets:
    post: {operationId: consoleTicket, summary: Make a URL that signs a browser in once, x-internal: true, responses: {"200": {$ref: "#/components/responses/Console"}, default: {$ref: "#/components/responses/Failure"}}}
  /v1/console/session:
    post: {operationId: consoleSignIn, summary: Trade a ticket for a session, x-internal: true, security: [{ticket: []}], responses: {"200": {$ref: "#/components/responses/Console"}, default: {$ref: "#/components/responses/Failure"}}}
    delete: {operationId: consoleSignOut, summary: End a session, x-internal: true, responses: {"200": {$ref: "#/components/responses/Done"}, default: {$ref: "#/components/responses/Failure"}}}
  /v1/console/processes/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: {operationId: consoleCourse, summary: A status with the state of each node, x-internal: true, responses: {"200": {$ref: "#/components/responses/Console"}, default: {$ref: "#/components/responses/Failure"}}}
  /v1/console/processes/{id}/drawing:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: {operationId: consoleDrawing, summary: The graph of a process laid out, x-internal: true, responses: {"200": {$ref: "#/components/responses/Console"}, default: {$ref: "#/components/responses/Failure"}}}
  /v1/console/processes/{id}/input:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: {operationId: consoleInput, summary: The input that a process was started with, x-internal: true, responses: {"200": {$ref: "#/components/responses/Console"}, default: {$ref: "#/components/responses/Failure"}}}
  /v1/console/preview:
    post: {operationId: consolePreview, summary: The graph or the mistakes of a definition, x-internal: true, responses: {"200": {$ref: "#/components/responses/Console"}, default: {$ref: "#/components/responses/Failure"}}}
  /v1/console/queues:
    get: {operationId: consoleQueues, summary: The first messages queued for each member, x-internal: true, responses: {"200": {$ref: "#/components/responses/Console"}, default: {$ref: "#/components/responses/Failure"}}}
  /v1/console/text:
    post: {operationId: consoleText, summary: The text of a file in any encoding, x-internal: true, responses: {"200": {$ref: "#/components/responses/Console"}, default: {$ref: "#/components/responses/Failure"}}}
  /v1/console/qr:
    post: {operationId: consoleQR, summary: An invitation as a QR code, x-internal: true, responses: {"200": {$ref: "#/components/responses/Console"}, default: {$ref: "#/components/responses/Failure"}}}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The content of api.token}
    ticket: {type: http, scheme: bearer, description: The ticket in the URL that sojourn ui opens}

  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}}
    peer: {name: name, in: path, required: true, description: A peer's name or id, schema: {type: string}}
    choreography: {name: name, in: path, required: true, description: The name of its monitor, schema: {type: string}}
    wait: {name: wait, in: query, description: How long to wait at most, schema: {$ref: "#/components/schemas/Duration"}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
    after: {name: after, in: query, description: The next of the page before. What cannot be one is refused, schema: {type: string}}
    name: {name: name, in: query, description: "A part of the process's name, in any case", schema: {type: string}}

  responses:
    Done: {description: Done, content: {application/json: {schema: {type: object, properties: {}}}}}
    Console: {description: "For the console of the same binary, and free to change with it", content: {application/json: {schema: {type: object}}}}
    Diagnosis:
      description: What was found, be it good or bad
      content: {application/json: {schema: {type: object, required: [findings], properties: {findings: {type: array, items: {$ref: "#/components/schemas/Finding"}}}}}}
    Failure:
      description: Any status but 200. A 503 has Retry-After
      content: {application/json: {schema: {type: object, required: [error], properties: {error: {$ref: "#/components/schemas/Error"}}}}}

  schemas:
    Strings: {type: array, items: {type: string}}
    Time: {type: string, format: date-time}
    Duration: {type: string, examples: [500ms, 30s, 7d]}
    State: {enum: [running, undoing, faulted, completed, compensated]}
    Identified: {type: object, required: [id], properties: {id: {type: string}}}
    Submitted: {type: object, required: [id], properties: {id: {type: string}, warnings: {$ref: "#/components/schemas/Warnings"}}}
    Warnings:
      description: Those of the definition or of peer.yaml, such as what the import of BPMN or XPDL leaves out. Only in the answer to a submission or a reload
      type: array
      items: {$ref: "#/components/schemas/Problem"}
    Invitation: {type: object, required: [code], properties: {code: {type: string}}}
    User: {type: object, required: [user], properties: {user: {type: string}}}
    Submission:
      type: object
      oneOf: [{required: [definition]}, {required: [definitionBase64]}]
      properties:
        definition: {type: string, description: "DPDL in YAML, JSON or XML"}
        definitionBase64: {type: string, contentEncoding: base64, description: For text that is not UTF-8}
        process: {type: string, description: The id of one of the processes of a BPMN or XPDL file}
        input: {type: object, description: "Values for its variables, of any type whatever their defaults"}
        key: {type: string, description: The same key gives the same process}
    Status:
      type: object
      required: [id, name, state, home, created, data, kept, waiting, trail]
      properties:
        id: {type: string}
        name: {type: string}
        state: {$ref: "#/components/schemas/State"}
        home: {type: string, description: The peer where it was submitted}
        created: {$ref: "#/components/schemas/Time"}
        ended: {$ref: "#/components/schemas/Time"}
        data: {type: object}
        error: {$ref: "#/components/schemas/Cause"}
        kept: {type: array, items: {$ref: "#/components/schemas/Kept"}}
        waiting: {type: array, items: {$ref: "#/components/schemas/Waiting"}}
        trail: {type: array, items: {$ref: "#/components/schemas/Event"}}
        warnings: {$ref: "#/components/schemas/Warnings"}
        signals: {$ref: "#/components/schemas/Strings"}
    Cause:
      description: Why a process is being undone, or else why it has faulted
      type: object
      required: [step, kind, message]
      properties: {step: {type: string}, kind: {type: string, examples: [service, provider, timeout, cancelled, expression, limit]}, message: {type: string}}
    Kept:
      description: An effect that could not be undone
      type: object
      required: [step, peer, reason]
      properties: {step: {type: string}, peer: {type: string}, reason: {type: string}, effect: {type: string}}
    Waiting:
      description: Where one branch is, and what it waits for
      type: object
      required: [step, peer, reason]
      properties:
        step: {type: string}
        peer: {type: string}
        reason: {type: string}
        faulted: {type: boolean, description: It waits for a person to resolve it}
        process: {type: string, description: Another process with which it conflicts on key}
        key: {type: string}
        code: {enum: [signal, branches, held, cycle, call-in-doubt], description: Tells some reasons apart}
        signal: {type: string, description: The signal that it awaits}
    Event:
      type: object
      required: [step, peer, event, at]
      properties:
        step: {type: string}
        peer: {type: string}
        event: {enum: [done, failed, skipped, undone, kept, prepared, committed, rolled-back, confirmed, faulted, retried]}
        at: {$ref: "#/components/schemas/Time"}
        note: {type: string}
    Task:
      type: object
      required: [id, kind, process, name, step, user, title, fields]
      properties:
        id: {type: string}
        kind: {enum: [question, notice]}
        process: {type: string}
        name: {type: string, description: Of the process}
        step: {type: string}
        user: {type: string}
        title: {type: string}
        show: {description: Any value}
        fields: {type: array, items: {$ref: "#/components/schemas/Field"}}
        reason: {type: string, description: "Why it is asked again, or why an answer was undone"}
        canGiveUp: {type: boolean}
    Field:
      type: object
      required: [name, type]
      properties: {name: {type: string}, type: {enum: [text, number, bool, date, choice]}, options: {type: array}}
    Peer:
      type: object
      required: [id, name, connected, services, queued]
      properties:
        id: {type: string}
        name: {type: string, description: Empty for a member that has never been heard of}
        self: {type: boolean}
        connected: {type: boolean}
        link: {enum: [tcp, quic, relay]}
        via: {type: string, description: The id of that relay}
        services: {$ref: "#/components/schemas/Strings"}
        anchor: {type: boolean}
        relay: {type: boolean}
        courier: {type: boolean}
        leaving: {type: boolean}
        features: {type: array, items: {type: string}, description: What its release can do that the first could not.}
        context: {type: object}
        users: {$ref: "#/components/schemas/Strings"}
        addrs: {$ref: "#/components/schemas/Strings"}
        queued: {type: integer, description: Messages that it has yet to acknowledge}
        carried: {type: integer, description: Bytes of others' messages that this peer holds for it}
    Tie:
      description: Something that keeps a draining peer from being free to go
      type: object
      required: [reason]
      properties: {process: {type: string}, step: {type: string}, reason: {type: string}, passing: {type: boolean}}
    Dependant:
      description: A process with a later call that conflicts with one of another
      type: object
      required: [process, name, peer, key]
      properties: {process: {type: string}, name: {type: string}, peer: {type: string}, key: {type: string}}
    Transaction:
      type: object
      required: [id, type, state, created]
      properties:
        id: {type: string}
        type: {enum: [atomic, atomicOutcome, mixedOutcome]}
        state: {enum: [preparing, finishing, aborting, faulted, ended]}
        outcome: {enum: [success, failure]}
        reason: {type: string, description: Of a failure}
        fault: {type: string}
        choreography: {type: string}
        instance: {type: string}
        checking: {type: boolean, description: Its success waits for the monitor}
        held: {type: boolean, description: "It is faulted by a restore, and may have been decided since the backup"}
        created: {$ref: "#/components/schemas/Time"}
        unsettled: {type: integer, description: "How many participants are unsettled. If any is, the outcome may not be true of all the work"}
        violations: {$ref: "#/components/schemas/Strings", description: The first 16 that were found after the decision. They stay when the fault is resolved}
        participants: {type: array, description: Callers before their callees, items: {$ref: "#/components/schemas/Participant"}}
    Participant:
      type: object
      required: [name, protocol, state]
      properties:
        name: {type: string}
        caller: {type: string}
        protocol: {type: string}
        state: {type: string, description: As in the coordinator's own description}
        role: {type: string}
        group: {type: string}
        chosen: {type: boolean}
        vital: {type: boolean}
        invalid: {type: boolean}
        supervisor: {type: boolean}
        unsettled: {type: boolean, description: "It was skipped, or its answer to the outcome is no longer awaited"}
        reason: {type: string}
    Change:
      description: What is worth reading again
      type: object
      required: [all, processes, peers]
      properties: {all: {type: boolean}, processes: {$ref: "#/components/schemas/Strings"}, transactions: {$ref: "#/components/schemas/Strings"}, choreographies: {type: boolean}, peers: {type: boolean}}
    Choreography:
      type: object
      required: [name, pending, lost, waitingFor]
      properties:
        name: {type: string}
        checked: {$ref: "#/components/schemas/Time", description: Every record and time limit up to here}
        pending: {type: integer, description: Messages that wait for their turn}
        lost: {type: integer, description: Messages that may have passed without a record}
        waitingFor: {$ref: "#/components/schemas/Strings", description: Peers with sensors that have yet to answer}
    InstanceState: {enum: [valid, complete, erroneous, timed-out, unchecked]}
    Instance:
      type: object
      required: [choreography, instance, state, started, updated, count, lost, offenders]
      properties:
        choreography: {type: string}
        instance: {type: string}
        state: {$ref: "#/components/schemas/InstanceState"}
        started: {$ref: "#/components/schemas/Time"}
        updated: {$ref: "#/components/schemas/Time"}
        count: {type: integer, description: Messages that have been checked}
        lost: {type: integer}
        offenders: {$ref: "#/components/schemas/Strings"}
        violation:
          description: The first
          type: object
          required: [kind, message, time]
          properties:
            kind: {enum: [order, data, across, timeout, limit]}
            role: {type: string, description: "Who is to blame, if anyone"}
            message: {type: string}
            time: {$ref: "#/components/schemas/Time"}
            index: {type: integer, description: "Its index among the messages, if it came"}
        roles: {$ref: "#/components/schemas/Strings"}
        messages: {type: array, items: {$ref: "#/components/schemas/Record"}}
    Record:
      type: object
      required: [instance, from, to, operation, action, time]
      properties:
        id: {type: string}
        instance: {type: string}
        from: {type: string}
        to: {type: string}
        operation: {type: string}
        action: {enum: [request, respond]}
        exchange: {type: string}
        time: {$ref: "#/components/schemas/Time"}
        sensor: {type: string, description: The clock that gave the time}
        data: {description: The body}
        unread: {type: boolean, description: "The body was too large or not JSON, and constraints on it are waived"}
        violation: {type: string, description: "In an instance: what is wrong with it"}
        late: {type: boolean, description: "In an instance: it came after its time had been checked"}
    Finding:
      type: object
      required: [level, code, message]
      properties: {level: {enum: [ok, warning, problem]}, code: {type: string}, message: {type: string}, advice: {type: string}}
    Error:
      type: object
      required: [code, message]
      properties:
        code: {enum: [invalid, unauthorized, forbidden, not-found, wrong-method, wrong-state, too-large, busy, stopping, unhealthy, full, unreachable, internal]}
        message: {type: string}
        problems: {type: array, items: {$ref: "#/components/schemas/Problem"}}
        dependants: {type: array, items: {$ref: "#/components/schemas/Dependant"}}
    Problem:
      description: One mistake in a definition or in peer.yaml
      type: object
      required: [line, column, message]
      properties: {line: {type: integer}, column: {type: integer}, message: {type: string}}
