contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {at_least: 2, of: [a, b, c]}
  activities:
    - {id: a, auto: {weak_commit: P1D}}
    - {id: b}
    - {id: c}
steps:
  - report: a
  - {weak_commit: a, refused: NOT_READY}
  - {close: a, refused: NOT_READY}
  - wait: P2D
  - expect: {commitment: {a: NONE}}
  - report: b
  - expect: {commitment: {a: WEAK}, status: {c: SKIPPED}}
