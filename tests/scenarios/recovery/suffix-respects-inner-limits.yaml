contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, on_fault: {own: [{retry: 2}, ask]}, activities: [{id: a}, {id: b, reexecution: {times: 1}}]}
steps:
  - report: a
  - abort: b
  - expect: {ready: [b]}
  - abort: b
  - expect: {ready: [], incidents: {C: fault.own}, attempts: {a: 1, b: 2}}
