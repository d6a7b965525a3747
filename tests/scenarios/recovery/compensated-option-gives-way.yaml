contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {sequence: [{first: [a, b]}, z]}
  activities:
    - {id: a}
    - {id: b}
    - {id: z}
steps:
  - report: a
  - expect: {status: {b: SKIPPED}}
  - compensate: a
  - report_compensation: {activity: a, ok: true}
  - expect: {ready: [b]}
  - report: b
  - expect: {ready: [z]}
