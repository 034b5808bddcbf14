dpdl: 1
name: approval
description: Asks a person. Log in as that user under Tasks.
data: {user: me, item: laptop, price: 1200}
steps:
  - id: review
    ask:
      user: "${user}"
      title: "May we buy this ${item}?"
      show: {item: "${item}", price: "${price}"}
      fields:
        approved: bool
        urgency: {options: [low, normal, high]}
        comment: text
    into: review
  - id: decide
    choose:
      - when: review.approved
        steps: [{id: accept, set: {outcome: approved}}]
      - steps: [{id: reject, fail: "${review.comment}"}]
