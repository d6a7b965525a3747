contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, compensation: none}
    - {id: b}
steps:
  - {start: nope, as: sub, refused: NOT_FOUND}
  - {start: b, as: client, refused: FORBIDDEN}
  - {start: b, refused: NOT_READY}
  - {weak_commit: a, refused: NOT_SUCCEEDED}
  - {close: a, refused: NOT_READY}
  - {escalate: a, as: firm, refused: NOT_READY}
  - report: a
  - {compensate: a, as: firm, refused: FORBIDDEN}
  - {compensate: a, refused: NOT_COMPENSATABLE}
  - weak_commit: a
  - {compensate: a, refused: WEAKLY_COMMITTED}
  - {forget: a, refused: WEAKLY_COMMITTED}
  - strong_commit: a
  - {compensate: a, refused: STRONGLY_COMMITTED}
  - {reject: a, refused: STRONGLY_COMMITTED}
  - {reexecute: a, refused: STRONGLY_COMMITTED}
  - close: a
  - {compensate: a, refused: CLOSED}
  - {reexecute: a, refused: CLOSED}
  - {report: a, refused: CLOSED}
  - {reject: a, as: sub, refused: FORBIDDEN}
