contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, price: 100}
    - {id: z}
steps:
  - start: a
  - amend: {add: {a: [{id: x, by: roofer, price: 60}]}, parties: [roofer]}
  - expect: {status: {a: RUNNING}, ready: [x]}
  - report: x
  - {weak_commit: x, as: firm}
  - expect: {status: {a: SUCCEEDED}, ready: [z], cost: {a: 60}}
