dpdl: 1
name: hello
description: Counts, and greets. It needs no service.
data: {who: world, rounds: 3}
steps:
  - {id: begin, set: {n: 0}}
  - id: count
    loop:
      while: n < rounds
      steps:
        - {id: pause, sleep: 1s}
        - {id: add, set: {n: "${n + 1}"}}
  - {id: greet, set: {greeting: "Hello, ${who}!"}}
