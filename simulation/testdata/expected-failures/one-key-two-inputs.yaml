description: >
  A restored peer has forgotten a signal and the call that followed it. The signal is given again with other data, and the
  call is made with its old key and another input, although G3 says that all calls with one key have the same body.
peers:
  - {name: home, services: {book: {undo: true}}}
processes:
  - peer: home
    definition:
      dpdl: 1
      name: case
      steps:
        - {id: go, await: go, into: order}
        - {id: book, call: book, with: {seats: "${order.seats}"}}
actions:
  - {kind: archive, peer: home, at: 1s}
  - {kind: signal, name: go, values: {seats: 1}, at: 2s}
  - {kind: restore, peer: home, at: 3s}
  - {kind: resolve, name: retry, at: 4s}
  - {kind: signal, name: go, values: {seats: 2}, at: 5s}
linger: 6s
