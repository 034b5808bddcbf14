dpdl: 1
name: transfer
description: Between its two calls the money is in no account. An account's name begins with its bank.
data: {from: north-1, to: south-1, amount: 10, pause: false}
steps:
  - {id: withdraw, call: withdraw, peer: "${from.split('-')[0]}", with: {account: "${from}", amount: "${amount}"}}
  - {id: pause, if: pause, await: go}
  - {id: deposit, call: deposit, peer: "${to.split('-')[0]}", with: {account: "${to}", amount: "${amount}"}}
