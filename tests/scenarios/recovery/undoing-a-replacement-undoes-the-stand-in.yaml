contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, on_failure: {own: [{replace_with: h}, {replace_with: k}]}}
    - {id: h}
    - {id: k}
steps:
  - abort: a
  - abort: h
  - expect: {ready: [k], status: {contract: RUNNING}}
  - report: k
  - expect: {status: {a: SUCCEEDED}}
  - compensate: a
  - expect: {compensating: [a, k]}
  - report_compensation: {activity: k, ok: true}
  - expect: {status: {a: COMPENSATED, k: COMPENSATED}}
