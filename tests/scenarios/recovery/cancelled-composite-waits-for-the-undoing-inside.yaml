contract:
  pacta: 1
  currency: EUR
  parties: [client, firm]
  by: firm
  for: client
  start: {all: [part, side]}
  on_fault: {own: []}
  activities:
    - id: part
      activities: [{id: pour, on_fault: {parent: [{undo_with: dig-out}]}}, {id: dig-out}]
    - {id: side}
steps:
  - fault: pour
  - abort: side
  - expect: {ready: [dig-out]}
  - report: dig-out
  - expect: {status: {pour: ABORTED, part: CANCELLED}}
  - compensate: contract
  - expect: {status: {contract: ABORTED}, incidents: {}}
