contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  recovery: automatic
  activities:
    - {id: C, start: {sequence: [{all: [{sequence: [a, b]}, c]}, d]}, on_fault: {own: [compensate, ask]}, activities: [{id: a}, {id: b}, {id: c}, {id: d}]}
steps:
  - report: a
  - report: b
  - report: c
  - abort: d
  - expect: {compensating: [b, c]}
  - report_compensation: {activity: b, ok: false}
  - expect: {compensating: [c]}
  - report_compensation: {activity: c, ok: true}
  - expect: {status: {a: SUCCEEDED, b: HALF_COMPENSATED, C: FAULTED}, incidents: {C: fault.own}}
  - compensate: b
  - report_compensation: {activity: b, ok: true}
  - expect: {compensating: [a]}
