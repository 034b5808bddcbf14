description: A thousand peers around one hub, all of which come to know each other. A process reads five of them.
peers:
  - {name: hub, anchor: true, services: {start: {undo: true}}}
  - {name: sensor, copies: 999, services: {measure: {readonly: true}}}
links:
  - {a: hub, b: sensor}
processes:
  - peer: hub
    definition:
      dpdl: 1
      name: case
      steps:
        - id: survey
          each:
            in: "[1, 250, 500, 750, 999]"
            as: n
            steps: [{id: measure, call: measure, peer: "sensor-${n}"}]
        - {id: start, call: start}
expect: {state: completed, stands: [start], order: [{step: measure, peer: sensor-999}, {step: start}]}
