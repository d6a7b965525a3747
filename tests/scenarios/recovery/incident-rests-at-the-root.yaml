contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {all: [a, b]}
  activities:
    - {id: a}
    - {id: b}
steps:
  - report: {activity: b, complete: false}
  - fault: a
  - escalate: a
  - escalate: a
  - expect: {incidents: {contract: fault.own}}
  - escalate: contract
  - escalate: contract
  - expect: {incidents: {contract: fault.parent}}
  - reexecute: a
  - expect: {incidents: {}, status: {contract: RUNNING}}
