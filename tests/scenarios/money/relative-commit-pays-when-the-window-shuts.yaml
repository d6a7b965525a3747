contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, compensation: {with: H, within: P2D}, activities: [{id: a, price: 10, payments: [{at: weak_commit@contract, share: 50%}, {at: strong_commit@contract}]}]}
    - {id: H}
steps:
  - report: a
  - strong_commit: a
  - expect: {enabled: {a: 0}}
  - wait: P3D
  - expect: {enabled: {a: 5}}
  - strong_commit: C
  - expect: {enabled: {a: 10}}
