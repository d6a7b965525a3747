contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, on_fault: {own: [{undo_with: h}]}}
    - {id: h}
steps:
  - fault: a
  - start: h
  - reexecute: a
  - expect: {status: {h: CANCELLED, a: READY}, incidents: {}}
