contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  rules: [{when: a.overdue, do: [{charge: {activity: a, amount: -5}}]}]
  activities:
    - {id: a, due: P10D}
steps:
  - wait: P8D
  - amend: {activities: {a: {due: P12D}}}
  - wait: P3D
  - expect: {enabled: {a: 0}}
  - wait: P1D
  - expect: {enabled: {a: -5}}
  - amend: {activities: {a: {title: Fence}}}
  - wait: P30D
  - expect: {enabled: {a: -5}}
