dpdl: 1
name: audit
description: Reads all eight accounts, one after the other at each bank, and adds them up.
data: {total: 0}
steps:
  - id: banks
    parallel:
      - - {id: north-1, call: balance, peer: north, with: {account: north-1}, into: n1}
        - {id: north-2, call: balance, peer: north, with: {account: north-2}, into: n2}
        - {id: north-3, call: balance, peer: north, with: {account: north-3}, into: n3}
      - - {id: south-1, call: balance, peer: south, with: {account: south-1}, into: s1}
        - {id: south-2, call: balance, peer: south, with: {account: south-2}, into: s2}
        - {id: south-3, call: balance, peer: south, with: {account: south-3}, into: s3}
      - - {id: west-1, call: balance, peer: west, with: {account: west-1}, into: w1}
        - {id: west-2, call: balance, peer: west, with: {account: west-2}, into: w2}
  - id: sum
    set:
      total: >-
        ${n1.balance + n2.balance + n3.balance + s1.balance + s2.balance + s3.balance + w1.balance + w2.balance}
