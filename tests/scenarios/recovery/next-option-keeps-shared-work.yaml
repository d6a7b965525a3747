contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {first: [{sequence: [a, b, c, d]}, {sequence: [a, e]}]}
  activities:
    - {id: a}
    - {id: b}
    - {id: c}
    - {id: d}
    - {id: e}
steps:
  - report: a
  - report: b
  - report: c
  - abort: d
  - expect: {compensating: [c], ready: []}
  - report_compensation: {activity: c, ok: true}
  - report_compensation: {activity: b, ok: true}
  - expect: {ready: [e], status: {a: SUCCEEDED}}
  - {reexecute: d, refused: NOT_READY}
  - abort: e
  - expect: {compensating: [], incidents: {contract: fault.own}}
