contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {all: [a, b]}
  activities:
    - {id: a, price: 10, requires: {compensate: [b.start], reexecute: [b.success], weak_commit: [b.success], close: [paid]}, auto: {close: P1D}}
    - {id: b}
steps:
  - report: a
  - {compensate: a, refused: BLOCKED}
  - {reexecute: a, refused: BLOCKED}
  - {weak_commit: a, refused: BLOCKED}
  - {strong_commit: a, refused: BLOCKED}
  - report: b
  - weak_commit: a
  - {close: a, refused: BLOCKED}
  - wait: P2D
  - expect: {closure: {a: OPEN}}
  - pay: {activity: a, amount: 10}
  - expect: {closure: {a: SUCCEEDED}}
