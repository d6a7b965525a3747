contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {at_least: 2, of: [a, b, c]}
  activities:
    - {id: a}
    - {id: b}
    - {id: c}
steps:
  - report: a
  - abort: b
  - abort: c
  - expect: {compensating: [], incidents: {contract: fault.own}}
  - reexecute: b
  - report: b
  - expect: {status: {contract: SUCCEEDED}}
