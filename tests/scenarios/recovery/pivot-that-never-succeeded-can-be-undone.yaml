contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, compensation: none, accept: evidence.ok}
    - {id: b, compensation: none}
steps:
  - report: {activity: a, evidence: {ok: false}}
  - compensate: a
  - report_compensation: {activity: a, ok: true}
  - reexecute: a
  - report: {activity: a, evidence: {ok: true}}
  - report: b
  - reject: b
  - {compensate: b, refused: NOT_COMPENSATABLE}
