contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, reexecution: none}
    - {id: b}
steps:
  - report: {activity: a, complete: false}
  - expect: {status: {a: SUCCEEDED, b: PENDING}}
  - {strong_commit: a, refused: INCOMPLETE}
  - weak_commit: a
  - {close: a, refused: INCOMPLETE}
  - report: {activity: a, complete: false}
  - report: a
  - expect: {attempts: {a: 3}, ready: [b]}
  - {report: a, refused: NOT_READY}
  - {reject: a, refused: REEXECUTION_LIMIT}
  - {reexecute: a, refused: REEXECUTION_LIMIT}
