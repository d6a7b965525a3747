contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b, reexecution: none}
    - {id: c}
steps:
  - report: a
  - report: b
  - report: c
  - {reexecute: {activity: a, through: c}, refused: REEXECUTION_LIMIT}
  - expect: {status: {a: SUCCEEDED}}
