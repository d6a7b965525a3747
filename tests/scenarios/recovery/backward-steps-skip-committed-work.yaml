contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, on_fault: {own: [compensate, forget, {undo_with: h}], parent: [ask]}}
    - {id: h}
steps:
  - report: a
  - weak_commit: a
  - reexecute: a
  - fault: a
  - expect: {incidents: {a: fault.parent}, ready: []}
  - close: a
  - expect: {closure: {a: FAILED}}
