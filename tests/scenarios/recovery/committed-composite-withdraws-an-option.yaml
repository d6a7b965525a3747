contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  terms: {big: true}
  activities:
    - {id: C, start: {if: terms.big, then: a, else: b}, activities: [{id: a}, {id: b}]}
steps:
  - report: a
  - weak_commit: C
  - amend: {terms: {big: false}}
  - expect: {compensating: [a]}
  - report_compensation: {activity: a, ok: true}
  - report: b
  - strong_commit: C
  - amend: {terms: {big: true}}
  - expect: {status: {C: SUCCEEDED, b: SUCCEEDED}, ready: []}
