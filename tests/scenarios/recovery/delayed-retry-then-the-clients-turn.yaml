contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, on_failure: {own: [{retry: 1, after: PT1H}], parent: [{ask: P1D}, forget]}, accept: evidence.ok}
steps:
  - report: {activity: a, evidence: {ok: false}}
  - expect: {ready: []}
  - wait: PT1H
  - report: {activity: a, evidence: {ok: false}}
  - expect: {incidents: {a: failure.parent}}
  - {reexecute: a, as: firm, refused: FORBIDDEN}
  - wait: P1D
  - expect: {status: {a: COMPENSATED}, incidents: {contract: fault.own}}
