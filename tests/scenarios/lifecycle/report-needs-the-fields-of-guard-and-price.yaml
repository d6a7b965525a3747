contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, price: evidence.h * 2, next: {if: evidence.ok, then: b}}
    - {id: b}
steps:
  - {report: {activity: a, evidence: {h: 1}}, refused: INVALID_EVIDENCE}
  - {report: {activity: a, evidence: {ok: true}}, refused: INVALID_EVIDENCE}
  - expect: {attempts: {a: 0}}
  - report: {activity: a, evidence: {h: 1, ok: false}}
  - expect: {status: {contract: SUCCEEDED}}
