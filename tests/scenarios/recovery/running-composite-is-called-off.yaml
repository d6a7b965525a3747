contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, activities: [{id: a}, {id: b}]}
steps:
  - report: a
  - start: b
  - compensate: C
  - expect: {status: {b: CANCELLED}, compensating: [a]}
  - report_compensation: {activity: a, ok: true}
  - expect: {status: {C: ABORTED}, incidents: {contract: fault.own}}
