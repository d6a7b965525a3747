contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {sequence: [{at_least: 1, of: [a, b], keep_rest: true}, z]}
  activities:
    - {id: a}
    - {id: b}
    - {id: z}
steps:
  - report: a
  - expect: {ready: [b, z]}
  - report: z
  - expect: {status: {contract: SUCCEEDED}}
  - report: b
  - expect: {incidents: {}}
