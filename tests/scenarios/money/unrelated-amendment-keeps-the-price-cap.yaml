contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  terms: {colour: red}
  activities:
    - {id: a, price: evidence.h * 10}
steps:
  - report: {activity: a, evidence: {h: 5}}
  - weak_commit: a
  - reexecute: a
  - report: {activity: a, evidence: {h: 9}}
  - amend: {terms: {colour: blue}}
  - expect: {enabled: {a: 50}}
