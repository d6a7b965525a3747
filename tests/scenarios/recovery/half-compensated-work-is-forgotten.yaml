contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
steps:
  - report: a
  - compensate: a
  - report_compensation: {activity: a, ok: false}
  - forget: a
  - expect: {status: {a: COMPENSATED}}
