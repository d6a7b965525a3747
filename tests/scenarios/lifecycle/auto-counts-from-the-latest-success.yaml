contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, auto: {weak_commit: P7D}}
steps:
  - report: a
  - wait: P5D
  - reexecute: a
  - report: a
  - wait: P6D
  - expect: {commitment: {a: NONE}}
  - wait: P1D
  - expect: {commitment: {a: WEAK}}
