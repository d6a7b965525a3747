contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, activities: [{id: a, price: 10, payments: [{at: success}]}, {id: b}]}
steps:
  - report: a
  - report: b
  - forget: C
  - expect: {status: {C: COMPENSATED, a: COMPENSATED, b: COMPENSATED}, enabled: {a: 0}}
  - {reexecute: a, refused: NOT_READY}
  - reexecute: C
  - expect: {ready: [a], status: {b: PENDING}}
