contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, start: {first: [{sequence: [a, b]}, c]}, activities: [{id: a}, {id: b, on_failure: {own: [compensate]}}, {id: c}]}
steps:
  - report: a
  - report: b
  - weak_commit: C
  - reexecute: b
  - expect: {status: {C: RUNNING}}
  - report: b
  - {compensate: b, refused: NOT_COMPENSATABLE}
  - expect: {status: {C: SUCCEEDED}}
