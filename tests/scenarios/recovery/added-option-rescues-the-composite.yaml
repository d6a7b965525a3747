contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, start: {first: [a, b]}, activities: [{id: a}, {id: b}]}
steps:
  - abort: a
  - abort: b
  - expect: {incidents: {C: fault.own}}
  - amend: {add: {C: [{id: c}]}, activities: {C: {start: {first: [a, b, c]}}}}
  - expect: {incidents: {}, ready: [c]}
