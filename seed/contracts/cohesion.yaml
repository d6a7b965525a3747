# A cohesion: the hall must be booked, and any two of three acts. The third act is let go.
pacta: 1
id: concert
title: An evening concert
currency: EUR
recovery: automatic
parties: [town, promoter, hall, choir, quartet, band]
by: promoter
for: town
start:
  all:
    - hall
    - {at_least: 2, of: [choir, quartet, band]}
activities:
  - {id: hall, title: Book the hall, by: hall, price: 1500.00}
  - {id: choir, title: Engage the choir, by: choir, price: 600.00}
  - {id: quartet, title: Engage the quartet, by: quartet, price: 900.00}
  - id: band
    title: Engage the band
    by: band
    price: 1200.00
    payments: [{at: start, share: 10%, refundable: 0%}, {at: [success, weak_commit]}]
