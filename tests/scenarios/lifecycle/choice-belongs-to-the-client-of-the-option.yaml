contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  start: {choose: [{sequence: [a, b]}, c]}
  activities:
    - {id: a, by: sub}
    - {id: b}
    - {id: c}
steps:
  - expect: {ready: [], status: {a: PENDING}}
  - {start: a, refused: NOT_READY}
  - {choose: a, as: client, refused: FORBIDDEN}
  - {choose: b, refused: NOT_READY}
  - choose: a
  - expect: {ready: [a], status: {c: SKIPPED}}
  - {choose: c, refused: NOT_READY}
  - abort: a
  - expect: {incidents: {contract: fault.own}}
