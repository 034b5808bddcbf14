dpdl: 1
name: trip
description: Books a flight and a room at the same time, and then pays for both.
data: {city: Lisbon, nights: 3}
steps:
  - id: book
    parallel:
      - - id: flight
          call: book-flight
          with: {city: "${city}"}
          into: ticket
      - - id: room
          call: book-room
          with: {city: "${city}"}
          into: booking
  - id: pay
    call: charge-card
    with: {amount: "${ticket.price + booking.rate * nights}"}
    into: receipt
