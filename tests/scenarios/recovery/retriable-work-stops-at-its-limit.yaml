contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, retriable: true, reexecution: {times: 1}, accept: evidence.ok}
steps:
  - report: {activity: a, evidence: {ok: false}}
  - expect: {ready: [a]}
  - report: {activity: a, evidence: {ok: false}}
  - expect: {ready: [], incidents: {a: failure.own}}
