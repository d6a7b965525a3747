contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: s, next: {if: evidence.ok, then: a, else: b}}
    - {id: a}
    - {id: b}
steps:
  - report: {activity: s, evidence: {ok: true}}
  - expect: {status: {b: SKIPPED}}
  - reexecute: s
  - expect: {status: {a: PENDING}}
  - report: {activity: s, evidence: {ok: false}}
  - expect: {ready: [b]}
  - start: b
  - reexecute: s
  - report: {activity: s, evidence: {ok: true}}
  - expect: {ready: [a], status: {b: CANCELLED}}
