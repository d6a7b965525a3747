contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, price: 0.30, accept: "attempt > 1 && 0.1 + 0.2 == price && ended_at >= started_at && (!has(evidence.x) || size(evidence.x) > 1)"}
steps:
  - report: a
  - expect: {status: {a: FAILED}}
  - reexecute: a
  - report: a
  - expect: {status: {a: SUCCEEDED}}
