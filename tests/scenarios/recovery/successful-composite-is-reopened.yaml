contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, activities: [{id: a}, {id: b}]}
    - {id: z}
steps:
  - report: a
  - report: b
  - reexecute: C
  - expect: {status: {a: READY, b: REOPENED, z: PENDING}}
  - report: a
  - report: b
  - reject: C
  - expect: {status: {C: FAILED, z: PENDING}, incidents: {C: failure.own}}
  - amend: {activities: {C: {accept: "true"}}}
  - expect: {status: {C: FAILED}}
