start: 2027-03-27T01:30:00Z
contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  timezone: Europe/Berlin
  start: {all: [a, b, c]}
  activities:
    - {id: a, auto: {weak_commit: P1D, strong_commit: P2D}}
    - {id: b, auto: {weak_commit: PT48H}}
    - {id: c}
steps:
  - report: a
  - report: b
  - wait: 2027-03-28T01:29:00Z
  - expect: {commitment: {a: NONE}}
  - wait: PT1M
  - expect: {commitment: {a: WEAK}}
  - wait: 2027-03-29T00:30:00Z
  - expect: {commitment: {a: STRONG, b: NONE}}
  - wait: PT1H
  - expect: {commitment: {b: WEAK}}
