contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  terms: {big: true}
  activities:
    - {id: s, next: {if: terms.big, then: a, else: b}}
    - {id: a}
    - {id: b}
steps:
  - report: s
  - report: a
  - amend: {terms: {big: false}}
  - expect: {compensating: [a], ready: []}
  - report_compensation: {activity: a, ok: true}
  - expect: {ready: [b]}
