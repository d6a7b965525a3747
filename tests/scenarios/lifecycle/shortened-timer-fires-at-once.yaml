contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, auto: {weak_commit: P10D}}
steps:
  - report: a
  - wait: P5D
  - amend: {activities: {a: {auto: {weak_commit: P2D}}}}
  - expect: {commitment: {a: WEAK}}
