contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b, by: sub, price: 40, payments: [{at: success}]}
steps:
  - {report: {activity: a, cost: 1.001}, refused: INVALID_AMOUNT}
  - report: {activity: a, cost: 10}
  - report: {activity: b, cost: 7}
  - expect: {cost: {contract: 50, b: 7}}
  - compensate: b
  - report_compensation: {activity: b, ok: true, cost: 2}
  - expect: {cost: {contract: 10, b: 9}}
