pacta: 1
id: footings
currency: EUR
parties: [developer, engineer]
by: engineer
for: developer
activities:
  - {id: design, price: 900.00, requires: {start: [{contract: survey, point: boreholes.success}]}}
  - {id: drawings}
rules:
  - when: {contract: survey, point: boreholes.reexecution}
    do: [{charge: {activity: design, amount: 50.00}}]
