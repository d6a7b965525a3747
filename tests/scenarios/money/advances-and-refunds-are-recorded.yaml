contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b, price: 10}
steps:
  - {pay: {activity: b, amount: 0}, refused: INVALID_AMOUNT}
  - {pay: {activity: b, amount: 1.001}, refused: INVALID_AMOUNT}
  - {pay: {activity: b, amount: 5}, as: firm, refused: FORBIDDEN}
  - pay: {activity: b, amount: 15}
  - expect: {balance: {b: -15}, made_tree: [b], execution_tree: []}
  - {refund: {activity: b, amount: 16}, refused: INVALID_AMOUNT}
  - report: a
  - report: b
  - close: {activity: contract, inside: true}
  - expect: {contract: CLOSED}
  - refund: {activity: b, amount: 5}
  - expect: {contract: SETTLED}
