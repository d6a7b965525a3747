contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, on_fault: {own: [ask]}, start: {all: [a, b]}, activities: [{id: a, retriable: true}, {id: b}]}
steps:
  - abort: a
  - report: a
  - reexecute: a
  - start: a
  - abort: b
  - expect: {status: {a: RUNNING}}
  - escalate: C
  - expect: {status: {a: FAILED}, incidents: {contract: fault.own}}
