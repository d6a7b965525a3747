contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  terms: {rate: 10}
  rules: [{when: a.weak_commit, after: P1D, do: [{set: {rate: 20}}]}]
  activities:
    - {id: a, price: terms.rate}
steps:
  - report: a
  - weak_commit: a
  - wait: P1D
  - expect: {enabled: {a: 10}}
