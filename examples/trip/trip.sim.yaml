description: The hotel crashes during the booking, and the laptop is shut meanwhile. The trip is still booked, once.
peers:
  - {name: laptop, services: {charge-card: {undo: true}}}
  - {name: airline, services: {book-flight: {undo: true}}}
  - {name: hotel, services: {book-room: {undo: true}}}
network: {delay: 20ms, loss: 0.05}
processes:
  - {peer: laptop, file: trip.yaml, input: {city: Oslo}}
rules:
  - {service: book-flight, output: {price: 180}}
  - {service: book-room, output: {rate: 90}}
actions:
  - {kind: crash, trigger: {step: room}, for: 30s}
  - {kind: sleep, peer: laptop, trigger: {step: room}, for: 5m}
expect:
  state: completed
  stands: [flight, room, pay]
  notBefore: 5m
