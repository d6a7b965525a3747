contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, by: sub}
    - {id: b}
    - {id: c}
steps:
  - report: a
  - report: b
  - report: c
  - {weak_commit: c, refused: PREDECESSOR_NOT_COMMITTED}
  - expect: {commitment: {b: NONE}}
  - weak_commit: a
  - weak_commit: c
  - weak_commit: c
  - expect: {commitment: {b: WEAK}}
  - {close: c, refused: PREDECESSOR_NOT_COMMITTED}
  - strong_commit: a
  - close: c
  - expect: {commitment: {b: STRONG}, closure: {b: OPEN}}
