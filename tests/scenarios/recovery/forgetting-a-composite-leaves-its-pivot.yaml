contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, compensation: {with: H}, activities: [{id: a, compensation: none}, {id: b}]}
    - {id: H}
steps:
  - report: a
  - report: b
  - forget: C
  - expect: {status: {C: COMPENSATED, a: SUCCEEDED, b: COMPENSATED}, ready: []}
