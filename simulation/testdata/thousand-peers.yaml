description: A thousand peers around one hub. A process reads five sensors and starts the pump.
peers:
  - {name: hub, anchor: true}
  - {name: pump, services: {start: {undo: true}}}
  - {name: sensor, copies: 998, services: {measure: {readonly: true}}}
links:
  - {a: hub, b: pump}
  - {a: hub, b: sensor}
processes:
  - peer: hub
    definition:
      dpdl: 1
      name: case
      steps:
        - id: survey
          each:
            in: "[1, 250, 500, 750, 998]"
            as: n
            steps: [{id: measure, call: measure, peer: "sensor-${n}"}]
        - {id: start, call: start}
expect: {state: completed, stands: [start], order: [{step: measure, peer: sensor-998}, {step: start}]}
