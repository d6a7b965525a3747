contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, start: {first: [x, {sequence: [a, b]}]}, activities: [{id: x}, {id: a, compensation: none}, {id: b}]}
steps:
  - abort: x
  - report: a
  - abort: b
  - compensate: C
  - expect: {status: {C: FAILED}, incidents: {C: failure.own}}
  - reexecute: C
  - expect: {ready: [b]}
  - report: b
  - expect: {status: {C: SUCCEEDED}}
