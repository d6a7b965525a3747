contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  terms: {rate: 10}
  activities:
    - {id: a, price: evidence.h * terms.rate, reexecution: {fee: 3}}
steps:
  - report: {activity: a, evidence: {h: 5}}
  - weak_commit: a
  - reexecute: a
  - expect: {enabled: {a: 53}}
  - report: {activity: a, evidence: {h: 9}}
  - expect: {enabled: {a: 53}}
  - reexecute: a
  - report: {activity: a, evidence: {h: 4}}
  - expect: {enabled: {a: 46}}
  - amend: {terms: {rate: 20}}
  - expect: {enabled: {a: 86}}
