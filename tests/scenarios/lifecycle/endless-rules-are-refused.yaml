contract:
  pacta: 1
  currency: EUR
  parties: [client, firm, sub]
  by: firm
  for: client
  rules: [{when: a.ready, do: [{abort: a}]}, {when: a.abort, do: [{reexecute: a}]}]
  activities:
    - {id: z}
    - {id: a}
steps:
  - {report: z, refused: RULE_LOOP}
  - expect: {ready: [z]}
