# yaml-language-server: $schema=contract.schema.json
# Look for trouble with `pacta check contract.yaml`, and rehearse with `pacta simulate scenario.yaml`.
pacta: 1
id: kitchen
title: Fit a kitchen
currency: EUR

# Each party has a role. A token or a sign-in link is made for a role's organisation, by default the role itself.
parties:
  owner: {name: The owner}
  fitter: {name: Example Kitchens}

# Figures that the tests and prices below can use, and that an amendment can change.
terms: {cabinets: 8, each: 250.00}

# Who does the work, and for whom. The one that it is for accepts it, and pays.
by: fitter
for: owner

# These run in the order given. An activity can hold `activities` of its own, which makes it a sub-contract.
activities:
  - id: measure
    title: Measure the room
    price: 150.00

  - id: install
    title: Install the cabinets
    # What a report of the work must state, and the test that tells a success from a failure.
    evidence: {cabinets: integer}
    accept: evidence.cabinets >= terms.cabinets
    price: terms.cabinets * terms.each
    # The price is owed 14 days after the owner accepts the work.
    payments: [{at: weak_commit, due: P14D}]
    # This part is held back until the work is closed.
    retention: 5%
