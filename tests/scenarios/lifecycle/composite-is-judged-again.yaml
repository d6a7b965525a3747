contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  terms: {cap: 10}
  activities:
    - {id: C, accept: cost <= terms.cap, activities: [{id: a}]}
steps:
  - report: {activity: a, cost: 15}
  - expect: {status: {C: FAILED}}
  - amend: {terms: {cap: 20}}
  - expect: {status: {C: SUCCEEDED}}
  - amend: {terms: {cap: 5}}
  - expect: {status: {C: FAILED}}
