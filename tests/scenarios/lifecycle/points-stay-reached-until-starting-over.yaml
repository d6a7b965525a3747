contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {all: [a, {sequence: [b, c]}, {sequence: [d, e]}]}
  activities:
    - {id: a}
    - {id: b}
    - {id: c, requires: {start: [a.success]}}
    - {id: d}
    - {id: e, requires: {start: [a.success]}}
steps:
  - report: a
  - reexecute: a
  - report: b
  - expect: {status: {c: READY}}
  - report: a
  - compensate: a
  - report_compensation: {activity: a, ok: true}
  - reexecute: a
  - report: d
  - expect: {status: {e: PENDING}}
