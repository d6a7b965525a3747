contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, accept: evidence.ok, reexecution: {fee: 3, within: P2D}}
steps:
  - report: {activity: a, evidence: {ok: false}}
  - reexecute: a
  - report: {activity: a, evidence: {ok: true}}
  - expect: {enabled: {a: 0}}
  - wait: P3D
  - {reexecute: a, refused: REEXECUTION_LIMIT}
