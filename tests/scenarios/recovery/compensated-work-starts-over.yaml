contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, price: 100, payments: [{at: success, refundable: 75%}]}
    - {id: b}
steps:
  - report: a
  - start: b
  - compensate: a
  - expect: {status: {b: CANCELLED}}
  - report_compensation: {activity: a, ok: true}
  - expect: {enabled: {a: 25}, incidents: {contract: fault.own}}
  - reexecute: a
  - expect: {enabled: {a: 25}}
  - report: a
  - expect: {enabled: {a: 125}, status: {b: CANCELLED}}
  - reexecute: b
  - report: b
  - expect: {status: {contract: SUCCEEDED}}
