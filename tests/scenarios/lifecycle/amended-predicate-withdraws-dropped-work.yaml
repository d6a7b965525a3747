contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {sequence: [a, b, c]}
  activities:
    - {id: a}
    - {id: b}
    - {id: c}
steps:
  - report: a
  - amend: {activities: {contract: {start: {sequence: [a, {race: [b, c]}]}}}}
  - expect: {ready: [b, c]}
  - start: b
  - report: c
  - expect: {status: {b: CANCELLED, contract: SUCCEEDED}}
