start: 2027-01-30T23:30:00Z
contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  timezone: Europe/Berlin
  activities:
    - {id: a, price: 100, payments: [{at: success, due: P1M, instalments: 3, every: P1M}]}
steps:
  - report: a
  - expect: {schedule: {a: [[2027-02-28, 33.34], [2027-03-31, 33.33], [2027-04-30, 33.33]]}}
