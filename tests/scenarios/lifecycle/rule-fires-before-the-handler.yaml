contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  recovery: automatic
  terms: {n: 12}
  rules: [{when: a.failure, if: evidence.n >= 10, do: [{set: {n: 10}}]}]
  activities:
    - {id: a, accept: evidence.n >= terms.n}
    - {id: b}
steps:
  - report: {activity: a, evidence: {n: 10}}
  - expect: {status: {a: SUCCEEDED}, ready: [b], compensating: []}
