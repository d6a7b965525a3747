contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  recovery: automatic
  activities:
    - {id: C, accept_partial: "succeeded('b')", activities: [{id: a}, {id: b, compensation: none}, {id: c}, {id: d}]}
    - {id: z}
steps:
  - report: a
  - report: b
  - report: c
  - abort: d
  - report_compensation: {activity: c, ok: true}
  - expect: {status: {C: SUCCEEDED, a: SUCCEEDED}, ready: [z], incidents: {}}
  - strong_commit: C
