contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
steps:
  - report: {activity: a, complete: false}
  - close: a
  - expect: {closure: {a: FAILED}, incidents: {contract: fault.own}}
