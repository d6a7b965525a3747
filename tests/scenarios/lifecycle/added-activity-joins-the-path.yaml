contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, activities: [{id: a}]}
    - {id: z}
steps:
  - report: a
  - amend: {add: {C: [{id: b, by: roofer}]}, parties: [roofer]}
  - expect: {status: {C: RUNNING, z: PENDING}, ready: [b]}
  - {report: b, as: roofer}
  - expect: {ready: [z]}
