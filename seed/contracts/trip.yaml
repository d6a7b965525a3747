# Options in order of preference. The flight cannot be given back, so what follows it must work out.
pacta: 1
id: trip
title: Trip to a trade fair
currency: CAD
timezone: America/Toronto
recovery: automatic
parties:
  traveller: {name: The Owner, org: owner}
  agency: {name: Example Travel}
by: agency
for: traveller
activities:
  - id: flight
    title: Book the flight
    compensation: none
    price: 640.00
    payments: [{at: success}]
    next: {first: [fair-hotel, town-hotel]}
  - id: fair-hotel
    title: Book the hotel at the fair
    price: 870.00
    payments: [{at: success}]
  - id: town-hotel
    title: Book a hotel in town
    retriable: true
    price: 540.00
    payments: [{at: success, refundable: 80%}]
    next: {first: [shuttle, car, transit]}
  - {id: shuttle, title: Reserve the shuttle, price: 45.00}
  - {id: car, title: Rent a car, price: 210.00}
  - {id: transit, title: Buy a transit pass, retriable: true, price: 28.00}
