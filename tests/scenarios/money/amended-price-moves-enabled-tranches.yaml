contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, price: 100, payments: [{at: signed, share: 30%}, {at: success}]}
steps:
  - expect: {enabled: {a: 30}}
  - pay: {activity: a, amount: 30}
  - amend: {activities: {a: {price: 50}}}
  - expect: {balance: {a: -15}}
  - report: a
  - weak_commit: a
  - amend: {activities: {a: {price: 200}}}
  - expect: {enabled: {a: 200}}
