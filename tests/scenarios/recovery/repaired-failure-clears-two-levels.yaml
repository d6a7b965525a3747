contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  terms: {n: 2}
  activities:
    - {id: U, on_fault: {}, activities: [{id: C, on_fault: {}, activities: [{id: a, on_failure: {}, accept: evidence.n >= terms.n}, {id: b}]}]}
steps:
  - report: {activity: a, evidence: {n: 1}}
  - expect: {incidents: {contract: fault.own}}
  - amend: {terms: {n: 1}}
  - expect: {incidents: {}, ready: [b], status: {U: RUNNING}}
