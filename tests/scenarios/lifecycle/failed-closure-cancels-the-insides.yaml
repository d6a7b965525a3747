contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, start: {all: [a, b]}, activities: [{id: a}, {id: b}]}
steps:
  - start: b
  - fault: a
  - close: a
  - expect: {incidents: {C: fault.own}, status: {b: RUNNING}}
  - close: C
  - expect: {status: {b: CANCELLED}, closure: {C: FAILED}, incidents: {contract: fault.own}}
