contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  terms: {n: 1}
  start: {all: [a, b, c, d]}
  activities:
    - {id: a, accept: evidence.n >= terms.n}
    - {id: b, accept: evidence.n >= terms.n}
    - {id: c, accept: evidence.n >= terms.n}
    - {id: d}
steps:
  - report: {activity: a, evidence: {n: 1}}
  - report: {activity: b, evidence: {n: 1}}
  - report: {activity: c, evidence: {n: 5}}
  - strong_commit: a
  - reject: c
  - amend: {terms: {n: 2}}
  - expect: {status: {a: SUCCEEDED, b: FAILED, c: FAILED}}
  - amend: {activities: {b: {accept: evidence.n > 0}}}
  - expect: {status: {b: SUCCEEDED}, incidents: {c: failure.own}}
