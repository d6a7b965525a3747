contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, price: 50, payments: [{at: start, refundable: 0%}], on_fault: {own: [{undo_with: h}]}, on_failure: {parent: [ask]}, start: {all: [a, b, c]}, activities: [{id: a, price: 5, payments: [{at: success}]}, {id: b}, {id: c}]}
    - {id: h}
steps:
  - report: a
  - start: c
  - abort: b
  - expect: {status: {c: CANCELLED}, ready: [h]}
  - report: h
  - expect: {status: {C: ABORTED, a: SUCCEEDED}, enabled: {C: 0, a: 5}, incidents: {C: failure.parent}}
