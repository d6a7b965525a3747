contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, price: 100, compensation: {fee: 5}, reexecution: {fee: 3}}
steps:
  - report: a
  - compensate: a
  - report_compensation: {activity: a, ok: true}
  - expect: {enabled: {a: 5}}
  - reexecute: a
  - report: a
  - weak_commit: a
  - expect: {enabled: {a: 105}}
