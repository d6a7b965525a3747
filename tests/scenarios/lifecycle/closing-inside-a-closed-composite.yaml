contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, activities: [{id: a}, {id: b}, {id: c, by: sub}]}
steps:
  - report: a
  - report: b
  - report: c
  - close: C
  - expect: {commitment: {a: NONE}}
  - {compensate: b, refused: NOT_COMPENSATABLE}
  - {forget: b, refused: NOT_COMPENSATABLE}
  - close: b
  - expect: {commitment: {a: NONE, b: STRONG}}
  - reexecute: c
  - expect: {status: {C: SUCCEEDED, c: READY}}
  - start: c
  - close: c
  - expect: {closure: {c: FAILED}, status: {C: SUCCEEDED}, incidents: {}}
