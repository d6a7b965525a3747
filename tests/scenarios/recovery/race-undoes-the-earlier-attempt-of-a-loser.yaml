contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {sequence: [{race: [a, b]}, z]}
  activities:
    - {id: a, accept: evidence.ok}
    - {id: b}
    - {id: z}
steps:
  - report: {activity: a, evidence: {ok: false}}
  - reexecute: a
  - start: a
  - report: b
  - expect: {compensating: [a], ready: []}
  - report_compensation: {activity: a, ok: true}
  - expect: {ready: [z], incidents: {}}
