contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  recovery: automatic
  activities:
    - {id: a, compensation: forget}
    - {id: b, accept: evidence.ok, compensation: {fee: 9}}
steps:
  - report: a
  - report: {activity: b, evidence: {ok: false}}
  - expect: {compensating: [b]}
  - report_compensation: {activity: b, ok: true}
  - expect: {status: {a: COMPENSATED, contract: ABORTED}, enabled: {b: 0}, incidents: {}}
  - close: {activity: contract, inside: true}
  - expect: {closure: {contract: "NULL"}, contract: SETTLED}
