# The first choices are full, so the agency works down the list.
contract: ../contracts/trip.yaml
steps:
  - report: {activity: flight, cost: 590.00}
  - pay: {activity: flight, amount: 640.00, reference: CARD-7731}
  - wait: P1D
  - abort: {activity: fair-hotel, reason: fully booked}
  - report: {activity: town-hotel, cost: 480.00}
  - wait: P1D
  - abort: {activity: shuttle, reason: no seats left}
  - expect:
      ready: [car]
      balance: {flight: 0.00, town-hotel: 540.00}
