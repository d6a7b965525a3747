contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, reexecution: {within: PT1H}, on_failure: {own: [{retry: 1, after: PT2H}], parent: [ask]}}
steps:
  - report: a
  - reject: a
  - wait: PT2H
  - expect: {incidents: {a: failure.parent}}
