contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b, accept: evidence.ok, on_failure: {own: [{reexecute_from: a, times: 1}, ask]}}
steps:
  - report: a
  - report: {activity: b, evidence: {ok: false}}
  - expect: {status: {a: READY, b: REOPENED}}
  - report: a
  - report: {activity: b, evidence: {ok: false}}
  - expect: {incidents: {b: failure.own}}
  - {compensate: b, as: firm}
  - report_compensation: {activity: b, ok: true}
  - expect: {incidents: {contract: fault.own}}
