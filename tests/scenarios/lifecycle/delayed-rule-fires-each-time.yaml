contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  rules: [{when: a.success, after: P2D, do: [{compensate: a}, {charge: {activity: a, amount: 1}}]}]
  activities:
    - {id: a, compensation: none}
steps:
  - report: a
  - wait: P1D
  - reexecute: a
  - report: a
  - wait: P1D
  - expect: {enabled: {a: 1}}
  - wait: P1D
  - expect: {enabled: {a: 2}, status: {a: SUCCEEDED}}
