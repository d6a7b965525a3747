contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  terms: {n: 1}
  activities:
    - {id: a, accept: evidence.n >= terms.n, reexecution: none}
steps:
  - report: {activity: a, evidence: {n: 1}}
  - weak_commit: a
  - amend: {terms: {n: 2}}
  - expect: {ready: [a], incidents: {}}
