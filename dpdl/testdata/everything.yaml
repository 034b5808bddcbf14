dpdl: 1
name: trip
description: |
  Books a trip.
  Uses every kind of step.
timeout: 2d
rollback: declared
data: {budget: 900.0, cities: [Oslo, Bergen], code: "007", tries: 0}
steps:
  - id: wishes
    ask:
      user: dana
      title: "Where to?"
      show: {budget: "${budget}"}
      fields:
        city: {options: "${cities}"}
        note: text
    into: wish
    reopen: true
  - id: book
    parallel:
      - - id: flight
          call: book-flight
          with: {to: "${wish.city}"}
          into: ticket
          where: peer.context.price < 500
          prefer: peer.context.price
          timeout: 90s
      - - id: hotel
          call: book-hotel
          providers: {try: 3, keep: 1, best: output.price}
          undo:
            - id: apologise
              call: send-mail
    at: home
  - id: pay
    alternatives:
      - - id: card
          call: debit
          peer: bank
      - when: error.kind == "service"
        steps:
          - id: invoice
            run: billing
            with: {amount: "${ticket.price}"}
  - id: tours
    each:
      in: cities
      as: city
      steps:
        - id: tour
          call: book-tour
          with: {city: "${city}"}
          into: booked
      collect: booked
    into: bookings
    vital: false
  - id: remind
    loop:
      while: tries < 3
      steps:
        - id: pause
          sleep: 1h
        - id: count
          set: {tries: "${tries + 1}"}
  - id: gate
    route: true
    split: one
  - id: confirm
    after: [{step: gate, rank: 2}]
    await: confirmed
  - id: check
    after: [{step: gate, when: budget < 0, rank: 1}]
    choose:
      - when: budget < -100
        steps:
          - id: stop
            fail: "Over budget by ${-budget}"
  - id: finish
    after: [confirm, check]
    if: code != ""
    steps:
      - id: print
        call: print-tickets
        undo: false
transactions:
  - id: booking
    type: JOIN
    steps: [flight, hotel]
    retries: 1
    maxDuration: 10m
processes:
  billing:
    data: {amount: 0}
    steps:
      - id: bill
        call: send-invoice
        with: {amount: "${amount}"}
