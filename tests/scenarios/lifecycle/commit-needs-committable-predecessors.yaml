contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a}
    - {id: b}
steps:
  - report: a
  - report: b
  - reexecute: a
  - {weak_commit: b, refused: NOT_SUCCEEDED}
  - report: {activity: a, complete: false}
  - {strong_commit: b, refused: INCOMPLETE}
  - weak_commit: b
  - expect: {commitment: {a: WEAK}}
