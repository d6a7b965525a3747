contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, by: sub, currency: USD, price: 40, payments: [{at: success}]}
    - {id: b}
steps:
  - report: a
  - report: {activity: b, cost: 10}
  - expect: {cost: {contract: 10}}
