contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, price: 100.10, payments: [{at: success, refundable: 75%}], retention: {amount: "min(enabled * 0.05, 20)", until: close}}
steps:
  - report: a
  - expect: {retained: {a: 5.01}}
  - compensate: a
  - report_compensation: {activity: a, ok: true}
  - expect: {retained: {a: 0}, enabled: {a: 25.03}}
