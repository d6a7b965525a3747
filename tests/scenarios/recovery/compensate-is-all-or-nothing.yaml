contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b, compensation: {within: P1D}}
    - {id: c}
steps:
  - report: a
  - report: b
  - start: c
  - {compensate: c, refused: NOT_READY}
  - wait: P2D
  - {compensate: a, refused: NOT_COMPENSATABLE}
  - {forget: a, refused: NOT_COMPENSATABLE}
  - expect: {status: {c: RUNNING}}
