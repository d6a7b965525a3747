contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, accept: "evidence_of('a').ok", activities: [{id: a}, {id: b}]}
steps:
  - report: {activity: a, evidence: {ok: false}}
  - report: b
  - expect: {incidents: {C: failure.own}}
  - reexecute: C
  - expect: {status: {a: READY, b: REOPENED}}
  - report: {activity: a, evidence: {ok: true}}
  - report: b
  - expect: {status: {contract: SUCCEEDED}}
