contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, accept: evidence.ok, reexecution: {times: 1}}
    - {id: b}
steps:
  - {report: a, refused: INVALID_EVIDENCE}
  - report: {activity: a, evidence: {ok: true}}
  - weak_commit: a
  - reject: a
  - expect: {ready: [a], incidents: {}}
  - report: {activity: a, evidence: {ok: false}}
  - expect: {ready: [a], incidents: {}}
  - abort: a
  - expect: {ready: [a]}
  - report: {activity: a, evidence: {ok: true}}
  - {reject: a, refused: REEXECUTION_LIMIT}
  - expect: {ready: [b]}
