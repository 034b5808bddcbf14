choreography: lookup
roles: [Desk, Police, Court, Customs]
do:
  - parallel:
      - {interaction: search, from: Desk, to: Police, within: 3s, respond: {check: data.files >= 0}}
      - {interaction: search, from: Desk, to: Court, within: 3s, respond: {check: data.files >= 0}}
      - {interaction: search, from: Desk, to: Customs, within: 3s, respond: {check: data.files >= 0}}
