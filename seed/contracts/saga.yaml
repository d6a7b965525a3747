# A saga with a pivot. Before the steel is cut, a failure undoes everything in reverse order.
# After it there is no way back, so every later step is retried until it succeeds.
pacta: 1
id: staircase
title: A made-to-measure staircase
currency: EUR
recovery: automatic
parties: [customer, smithy]
by: smithy
for: customer
price: 6400.00
payments:
  - {at: start, share: 25%}
  - {at: [success, weak_commit]}
activities:
  - {id: reserve, title: Reserve the steel, compensation: {with: unreserve}}
  - {id: unreserve, title: Give the steel back}
  - {id: book, title: Book the workshop, compensation: forget}
  - {id: cut, title: Cut the steel, compensation: none}
  - {id: weld, title: Weld the staircase, retriable: true}
  - {id: fit, title: Fit it on site, retriable: true}
