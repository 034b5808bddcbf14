description: >
  A process that needs a feature waits for its guard, its provider, its sync point and its user's device
  to be upgraded, one after the other. One that began on an older peer needs none of that.
peers:
  - {name: office, services: {file: {undo: true}}}
  - {name: tower, outdated: true}
  - {name: bank, outdated: true, services: {charge: {undo: true}}}
  - {name: depot, outdated: true}
  - {name: phone, outdated: true, users: [clerk]}
attended: true
processes:
  - peer: office
    definition:
      dpdl: 1
      name: newer
      guard: {after: 1h, at: tower}
      steps:
        - {id: open, call: file}
        - {id: charge, call: charge}
        - id: both
          at: depot
          parallel: [[{id: left, call: file}], [{id: right, call: file}]]
        - {id: check, ask: {user: clerk, fields: {fine: bool}}}
  - peer: phone
    at: 1s
    definition: {dpdl: 1, name: older, steps: [{id: pay, call: charge}, {id: note, call: file}, {id: tip, call: charge}]}
actions:
  - {kind: upgrade, peer: tower, at: 1m}
  - {kind: upgrade, peer: bank, at: 2m}
  - {kind: upgrade, peer: depot, at: 3m}
  - {kind: upgrade, peer: phone, at: 4m}
expect:
  - {state: completed, notBefore: 4m}
  - {process: 1, state: completed, within: 10s}
