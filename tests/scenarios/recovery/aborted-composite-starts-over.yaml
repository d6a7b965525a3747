contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  recovery: automatic
  activities:
    - {id: C, on_failure: {own: [{retry: 1}]}, start: {first: [x, {sequence: [a, b]}]}, activities: [{id: x}, {id: a, compensation: forget}, {id: b}]}
steps:
  - abort: x
  - report: a
  - abort: b
  - expect: {ready: [x]}
  - abort: x
  - report: a
  - abort: b
  - expect: {status: {contract: ABORTED}}
