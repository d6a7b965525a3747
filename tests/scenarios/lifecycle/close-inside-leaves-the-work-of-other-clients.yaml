contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b, by: sub}
steps:
  - report: a
  - report: b
  - close: {activity: contract, inside: true}
  - expect: {closure: {a: SUCCEEDED, b: OPEN}, contract: CLOSED}
  - close: b
  - expect: {contract: SETTLED}
