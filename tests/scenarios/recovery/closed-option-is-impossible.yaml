contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {first: [a, b, c]}
  activities:
    - {id: a}
    - {id: b}
    - {id: c}
steps:
  - report: a
  - close: b
  - expect: {closure: {b: "NULL"}}
  - compensate: a
  - report_compensation: {activity: a, ok: true}
  - expect: {ready: [c]}
