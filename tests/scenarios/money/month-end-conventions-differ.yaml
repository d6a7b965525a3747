start: 2027-01-20T09:00:00Z
contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, price: 100, payments: [{at: success, share: 40%, due: {after: P45D, then: month_end}}, {at: success, due: {from: month_end, after: P45D}}]}
steps:
  - report: a
  - expect: {schedule: {a: [[2027-03-17, 60], [2027-03-31, 40]]}}
