description: >-
  No isolation room is free, so the team is released. Riverside is full, so the
  nurse is asked again. Meanwhile the link to trauma comes and goes.
peers:
  - name: desk
    users: [nurse]
    services: {store-record: {undo: true}, transfer-patient: {undo: true}}
  - {name: surgery, services: {reserve-room: {undo: true}, reserve-team: {undo: true}}}
  - {name: trauma, services: {reserve-team: {undo: true}}}
  - {name: cardiology, services: {reserve-team: {undo: true}}}
processes:
  - {peer: desk, file: emergency.yaml}
rules:
  - {service: store-record, output: {id: case-1}}
  - {service: reserve-room, input: {type: isolation}, after: 2s, does: refuse, reason: no isolation room is free}
  - {service: reserve-team, peer: trauma, output: {name: trauma, experience: 14}}
  - {service: reserve-team, peer: surgery, output: {name: surgery, experience: 6}}
  - {service: reserve-team, peer: cardiology, does: refuse}
  - {service: transfer-patient, input: {hospital: Riverside}, does: refuse, reason: Riverside is full}
actions:
  - {kind: answer, name: admit, values: {name: patient 7, condition: fracture, infectious: true}}
  - {kind: answer, name: pick, values: {hospital: Riverside}}
  - {kind: answer, name: pick, values: {hospital: Hillcrest}}
  - {kind: flap, peer: trauma, trigger: {step: team}, by: 3s, for: 30s}
expect:
  state: completed
  data: {choice: {hospital: Hillcrest}}
  stands: [store, transfer]
