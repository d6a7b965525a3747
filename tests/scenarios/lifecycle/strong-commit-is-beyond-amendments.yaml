contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, activities: [{id: a, accept: evidence.ok}]}
steps:
  - report: {activity: a, evidence: {ok: true}}
  - strong_commit: C
  - reject: a
  - expect: {status: {C: SUCCEEDED, a: FAILED}}
  - escalate: a
  - escalate: a
  - expect: {status: {C: SUCCEEDED}}
