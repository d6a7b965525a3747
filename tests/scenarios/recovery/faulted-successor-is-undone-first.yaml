contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b}
steps:
  - report: a
  - fault: b
  - compensate: a
  - expect: {compensating: [b], incidents: {}}
  - report_compensation: {activity: b, ok: true}
  - expect: {compensating: [a]}
