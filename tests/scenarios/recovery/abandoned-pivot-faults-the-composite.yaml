contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {sequence: [{race: [{sequence: [a, b]}, c]}, z]}
  activities:
    - {id: a, compensation: none}
    - {id: b}
    - {id: c}
    - {id: z}
steps:
  - report: a
  - report: c
  - expect: {incidents: {contract: fault.own}, ready: []}
