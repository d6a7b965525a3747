contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  rules: [{when: b.success, do: [{strong_commit: b}]}]
  activities:
    - {id: a, by: sub}
    - {id: b}
steps:
  - report: a
  - report: b
  - expect: {commitment: {a: STRONG, b: STRONG, contract: NONE}}
