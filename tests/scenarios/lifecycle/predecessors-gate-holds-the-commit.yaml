contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {all: [{sequence: [a, b]}, c]}
  activities:
    - {id: a, requires: {weak_commit: [c.success]}}
    - {id: b, requires: {close: [paid]}}
    - {id: c}
steps:
  - report: a
  - report: b
  - {weak_commit: b, refused: BLOCKED}
  - report: c
  - close: b
  - expect: {commitment: {a: STRONG}}
