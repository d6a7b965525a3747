# Three levels: the owner hires a builder, who hires an electrician, who buys a switchboard.
pacta: 1
id: house
title: Family house on plot 12
currency: EUR
timezone: Europe/Berlin
parties:
  owner: {name: The Owner}
  builder: {name: Example Builders}
  roofer: {name: Example Roofing}
  electrician: {name: Example Electrical}
  workshop: {name: Example Switchboards}
  painter: {name: Example Painting}
terms: {coats: 2, strength: 25}
by: builder
for: owner
price: 250000.00
payments:
  - {at: start, share: 20%, refundable: 50%, due: P14D}
  - {at: roof.success, share: 40%, due: P14D}
  - {at: [success, weak_commit], due: P30D}
retention: {share: 5%, until: close}
auto: {close: P1Y}   # the warranty year, after which the retention is released
start: {sequence: [foundation, walls, {all: [roof, wiring]}, paint, handover]}
activities:
  - id: foundation
    title: Pour the foundation
    evidence: {strength: decimal}
    accept: evidence.strength >= terms.strength
    compensation: none
  - id: walls
    title: Raise the walls
  - id: roof
    title: Build the roof
    by: roofer
    evidence: {percent: integer}
    price: 32000.00
    payments: [{at: progress, amount: price * evidence.percent / 100, due: P14D}]
    retention: {share: 5%, until: close}
  - id: wiring
    title: Wire the house
    by: electrician
    price: 18500.00
    payments:
      - {at: start, share: 30%, due: P7D}
      - {at: [success, weak_commit], due: P30D}
    activities:
      - {id: cables, title: Lay the cables}
      - id: switchboard
        title: Supply the switchboard
        by: workshop
        price: 2400.00
        activities:
          - {id: assemble, title: Assemble the switchboard}
          - id: bench-test
            title: Test it on the bench
            evidence: {faults: integer}
            accept: evidence.faults == 0
      - {id: connect, title: Connect and certify}
  - id: paint
    title: Paint the rooms
    by: painter
    evidence: {coats: integer, smudges: boolean}
    accept: evidence.coats >= terms.coats && !evidence.smudges
    price: 7800.00
    due: P21D
  - id: handover
    title: Hand over the keys
rules:
  - when: paint.overdue
    do: [{charge: {activity: paint, amount: -250.00}}]
