contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: C, compensation: {with: H, within: P2D}, activities: [{id: a}]}
    - {id: H}
steps:
  - report: a
  - weak_commit: a
  - expect: {compensatable: {a@C: false, a@contract: true}}
  - wait: P3D
  - expect: {compensatable: {a@contract: false}}
