# Procurement through a chain of suppliers. An accepted order can be changed, but not cancelled.
pacta: 1
id: windows
title: Windows for plot 12
currency: EUR
timezone: Europe/Berlin
parties:
  buyer: {name: Example Builders, org: builder}
  dealer: {name: Example Windows}
  plant: {name: Example Glassworks}
  carrier: {name: Example Freight}
terms: {count: 14, each: 520.00, wholesale: 340.00}
by: dealer
for: buyer
price: terms.count * terms.each
payments: [{at: [success, weak_commit], due: {after: P30D, then: month_end}}]
activities:
  - id: order
    title: Place the order
    by: buyer
    evidence: {count: integer}
    accept: evidence.count == terms.count
  - id: confirm
    title: Confirm the order
  - id: make
    title: Make the windows
    by: plant
    requires: {start: [confirm.weak_commit]}
    evidence: {count: integer}
    accept: evidence.count >= terms.count
    price: terms.count * terms.wholesale
  - id: ship
    title: Pack and ship
    by: carrier
    for: plant
    price: 310.00
    payments: [{at: success, due: P14D}]
  - id: inspect
    title: Inspect the delivery
    by: buyer
    evidence: {broken: integer}
    accept: evidence.broken == 0
rules:
  - when: confirm.success
    do: [{weak_commit: confirm}]
  - when: inspect.failure
    do: [{reexecute: {activity: make, through: inspect}}]
