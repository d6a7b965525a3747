contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, price: 10, payments: [{at: success}]}
    - {id: b}
    - {id: c, requires: {start: [a.paid]}, price: 5, payments: [{at: [success, a.paid]}]}
steps:
  - report: a
  - pay: {activity: a, amount: 10, reference: X}
  - reverse_payment: {activity: a, reference: X}
  - report: b
  - expect: {ready: []}
  - pay: {activity: a, amount: 10}
  - report: c
  - refund: {activity: a, amount: 1}
  - expect: {enabled: {c: 5}}
