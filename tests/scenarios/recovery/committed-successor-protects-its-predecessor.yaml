contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: C, activities: [{id: b}]}
steps:
  - report: a
  - report: b
  - weak_commit: b
  - {compensate: a, refused: NOT_COMPENSATABLE}
