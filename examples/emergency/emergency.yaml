dpdl: 1
name: emergency
description: Admits a patient, and treats them here or else transfers them.
data: {user: nurse}
steps:
  - id: admit
    ask:
      user: "${user}"
      title: Admit a patient
      fields:
        name: text
        condition: {options: [fracture, heart, burn]}
        infectious: bool
    into: patient
  - id: store
    call: store-record
    with: {name: "${patient.name}", condition: "${patient.condition}"}
    into: record
  - id: treat
    alternatives:               # the first that succeeds; a failed one is undone first
      - - id: prepare
          parallel:
            - - id: room
                call: reserve-room
                with:
                  case: "${record.id}"
                  type: "${patient.infectious ? 'isolation' : 'theatre'}"
            - - id: team
                call: reserve-team
                with: {case: "${record.id}", condition: "${patient.condition}"}
                providers: {try: 3, keep: 1, best: "-output.experience"}
                into: team
      - - id: pick
          ask:
            user: "${user}"
            title: "Transfer ${patient.name} to which hospital?"
            show: {why: "${error.message}"}
            fields:
              hospital: {options: [Riverside, Hillcrest]}
          into: choice
          reopen: true          # asked again, with the reason, if the transfer fails
        - id: transfer
          call: transfer-patient
          with: {case: "${record.id}", hospital: "${choice.hospital}"}
transactions:
  - {id: operation, type: JOIN, steps: [room, team], maxDuration: 10m}
