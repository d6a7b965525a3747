contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, compensation: {with: H, fee: 25}, activities: [{id: a, compensation: none, price: 10, payments: [{at: success}]}]}
    - {id: H}
steps:
  - report: a
  - compensate: C
  - expect: {ready: [H], status: {C: COMPENSATING}}
  - report: H
  - expect: {status: {C: COMPENSATED, a: SUCCEEDED}, enabled: {a: 10, C: 25}}
