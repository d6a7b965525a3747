contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b}
    - {id: c}
    - {id: d}
steps:
  - report: a
  - report: b
  - report: c
  - reexecute: {activity: a, through: b}
  - expect: {status: {a: READY, b: REOPENED, c: SUCCEEDED, d: PENDING}}
  - report: a
  - report: b
  - expect: {ready: [d]}
  - reexecute: a
  - abort: a
  - expect: {status: {a: FAILED}, incidents: {a: failure.own}}
