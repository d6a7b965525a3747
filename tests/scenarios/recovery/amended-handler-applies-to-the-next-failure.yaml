contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  activities:
    - {id: a, accept: evidence.ok}
steps:
  - amend: {add: {contract: [{id: h}]}, activities: {a: {on_failure: {own: [{replace_with: h}]}}}}
  - report: {activity: a, evidence: {ok: false}}
  - report: h
  - expect: {status: {contract: SUCCEEDED}}
  - amend: {activities: {a: {title: Wall}}}
  - expect: {status: {a: SUCCEEDED}}
