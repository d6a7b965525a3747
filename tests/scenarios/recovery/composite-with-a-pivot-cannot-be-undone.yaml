contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, activities: [{id: a, compensation: none}, {id: b}]}
steps:
  - report: a
  - report: b
  - {compensate: C, refused: NOT_COMPENSATABLE}
  - {forget: C, refused: NOT_COMPENSATABLE}
