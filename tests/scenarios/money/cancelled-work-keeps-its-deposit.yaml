contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {race: [a, b]}
  activities:
    - {id: a, price: 100, payments: [{at: start, share: 30%, refundable: 50%}, {at: close}], retention: {share: 10%, until: close}}
    - {id: b}
steps:
  - start: a
  - expect: {retained: {a: 3}}
  - report: b
  - close: a
  - expect: {enabled: {a: 15}, retained: {a: 0}}
