contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  recovery: automatic
  activities:
    - {id: a, on_failure: {own: [{replace_with: h}, {replace_with: k}]}}
    - {id: h, accept: evidence.ok}
    - {id: k}
steps:
  - abort: a
  - report: {activity: h, evidence: {ok: false}}
  - report_compensation: {activity: h, ok: true}
  - expect: {ready: [k], incidents: {a: failure.own}}
