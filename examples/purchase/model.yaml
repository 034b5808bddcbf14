choreography: purchase
roles: [Buyer, Seller, Bank, Shipper]
variables: {price: 0, agreed: false}
do:
  - interaction: quote
    from: Buyer
    to: Seller
    respond: {set: {price: "${data.price}"}}
  - workunit:
      - interaction: haggle
        from: Buyer
        to: Seller
        request: {check: data.offer < price}
        responses:
          accepted: {set: {price: "${data.price}", agreed: true}}
          countered: {check: data.price <= price, set: {price: "${data.price}"}}
    repeat: "!agreed"
  # The seller serves the order by two calls of its own, and only then answers.
  - {interaction: order, from: Buyer, to: Seller, request: {check: data.price == price}, respond: false}
  - {interaction: credit, from: Seller, to: Bank, within: 30s, respond: {check: data.approved}}
  - {interaction: ship, from: Seller, to: Shipper, respond: false}
  - {interaction: order, from: Buyer, to: Seller, request: false}
