contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
steps:
  - report: a
  - {forget: a, as: client}
  - reexecute: a
  - report: a
  - {forget: a, as: firm}
  - expect: {status: {a: SUCCEEDED}}
  - {forget: a, as: client}
  - expect: {status: {a: COMPENSATED}}
