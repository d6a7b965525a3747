start: 2027-10-30T00:30:00Z
contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  timezone: Europe/Berlin
  rules: [{when: b.overdue, do: [{charge: {activity: b, amount: -5}}]}]
  activities:
    - {id: a, auto: {weak_commit: P1D}}
    - {id: b, due: 2027-10-31}
steps:
  - report: a
  - wait: 2027-10-31T00:30:00Z
  - expect: {commitment: {a: WEAK}}
  - wait: 2027-10-31T22:59:00Z
  - expect: {enabled: {b: 0}}
  - wait: PT1M
  - expect: {enabled: {b: -5}}
