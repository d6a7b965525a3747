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
  - report: b
  - compensate: C
  - report_compensation: {activity: b, ok: false}
  - expect: {status: {C: FAULTED}, incidents: {C: fault.own}}
  - compensate: b
  - report_compensation: {activity: b, ok: true}
  - expect: {compensating: [a]}
  - report_compensation: {activity: a, ok: true}
  - expect: {status: {C: COMPENSATED}}
