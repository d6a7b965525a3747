contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b, on_failure: {own: [ask], parent: [forget]}}
steps:
  - report: a
  - report: b
  - compensate: a
  - report_compensation: {activity: b, ok: false}
  - expect: {status: {b: HALF_COMPENSATED}}
  - escalate: b
  - expect: {status: {b: COMPENSATED}, compensating: [a]}
