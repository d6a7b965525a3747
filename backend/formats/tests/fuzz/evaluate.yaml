# The fuzzer puts an expression in the place of each quoted one.
contract:
  pacta: 1
  currency: EUR
  parties: [client, firm]
  terms: {rate: 2.5, most: 999999999999999, sizes: [1, 2, 3], shade: ochre}
  by: firm
  for: client
  activities:
    - id: a
      price: 1000
      retention: 5%
      accept: 'true'
      payments:
        - {at: success, instalments: 3, every: P1M, amount: 'price'}
steps:
  - report: {activity: a, evidence: {count: 7, tiny: 0.0000001, text: Straße, list: [1, 2.5]}}
  - pay: {activity: a, amount: 10}
