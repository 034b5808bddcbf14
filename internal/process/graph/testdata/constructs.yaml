dpdl: 1
name: constructs
description: Has each kind of step, of transition and of transaction.
timeout: 2d
rollback: declared
guard: {after: 1h, at: "${site}"}
data: {site: north, limit: 2.5, items: [1, two, null, {three: true}], round: 0}
steps:
  - id: wish
    ask: {user: dana, title: Which?, show: {limit: "${limit}"}, fields: {item: {options: [a, b]}, note: text}}
    into: answer
    reopen: true
  - id: book
    at: "${site}"
    parallel:
      - - {id: reserve, call: reserve, with: {item: "${answer.item}"}, into: slot, where: peer.context.site == site, prefer: peer.context.price}
        - {id: send, call: send, peer: "${steps.reserve.peer}", timeout: 90s}
      - - {id: quote, call: quote, providers: {try: 3, keep: 1, best: output.price}, into: price, undo: [{id: regret, call: mail}]}
  - id: post
    parallel:
      - - {id: debit, call: debit}
      - - {id: credit, call: credit}
  - id: pay
    alternatives:
      - - {id: card, call: card}
      - when: error.kind == "service"
        steps:
          - {id: invoice, run: billing, with: {amount: "${price}"}, into: bill}
  - {id: tours, vital: false, into: tickets, each: {in: items, as: item, collect: ticket, steps: [{id: tour, call: tour, with: {item: "${item}"}, into: ticket}]}}
  - {id: remind, loop: {while: round < 3, steps: [{id: pause, sleep: 1h}, {id: count, set: {round: "${round + 1}"}}]}}
  - {id: poll, loop: {until: ready, steps: [{id: look, call: look, into: ready}]}}
  - {id: cut, call: cut, into: part, proliferation: local}
  - {id: drill, call: drill}
  - {id: paint, call: paint, with: {part: "${part}"}}
  - {id: again, run: billing, undo: [{id: void, call: void}]}
  - {id: gate, route: true, split: one}
  - {id: confirm, after: [{step: gate, rank: 2}], await: confirmed, into: confirmation}
  - id: judge
    after: [{step: gate, when: limit < 0, rank: 1}]
    choose:
      - {when: limit < -100, steps: [{id: stop, fail: "Over by ${-limit}"}]}
      - {steps: [{id: warn, call: mail}]}
  - {id: finish, after: [confirm, judge], if: site != "", steps: [{id: print, call: print, undo: false}]}
  - {id: log, after: [], call: log}
  - {id: close, after: [finish, log], join: all, call: close}
transactions:
  - id: sale
    type: FST
    forwardRetries: 1
    maxDuration: 10m
    transactions:
      - {id: goods, type: SEQUENCE, steps: [reserve, send], retries: 2, isolation: lock}
      - {id: offer, type: SEQUENCE, steps: [quote], onFailure: continue}
  - {id: books, type: ATOMIC, steps: [debit, credit]}
  - {id: shape, type: SPHERE, steps: [cut, drill], backout: rerun, order: parallel, proliferation: cascading}
  - {id: coat, type: SPHERE, steps: [drill, paint, again], nesting: shallow, iterate: false, undo: [{id: scrap, call: scrap}]}
processes:
  billing:
    data: {amount: 0}
    timeout: 1h
    steps:
      - {id: both, parallel: [[{id: write, call: write, with: {amount: "${amount}"}}], [{id: copy, call: copy}]]}
    transactions:
      - {id: papers, type: JOIN, steps: [write, copy], retries: 1}
