contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, on_fault: {own: [{replace_with: h}]}}
    - {id: h, compensation: none}
steps:
  - fault: a
  - report: h
  - expect: {compensatable: {a@contract: false}}
  - {compensate: a, refused: NOT_COMPENSATABLE}
