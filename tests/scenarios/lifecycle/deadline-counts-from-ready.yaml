contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  rules: [{when: b.overdue, do: [{charge: {activity: b, amount: -5}}]}, {when: a.overdue, do: [{charge: {activity: a, amount: -5}}]}]
  activities:
    - {id: a, due: P6D}
    - {id: b, due: P3D}
steps:
  - wait: P5D
  - report: a
  - wait: P2D
  - report: {activity: b, complete: false}
  - expect: {enabled: {a: 0, b: 0}}
  - wait: P1D
  - expect: {enabled: {b: -5}}
