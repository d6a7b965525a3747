pacta: 1
id: house
title: Build a house
currency: EUR
parties:
  customer: {name: Example Homes, org: homes}
  builder: {name: Example Builders, org: builders}
  painter: {name: Example Painters, org: painters}
  cooler: {name: Example Cooling, org: cooling}
  fitter: {name: Example Fitters, org: fitters}
terms: {coats: 2, fitting: 777.77}
by: builder
for: customer
price: 250000.00
retention: {share: 5%}
activities:
  - id: walls
    price: 40000.00
  - id: paint
    title: Paint the walls
    by: painter
    accept: evidence.coats >= terms.coats
    price: 1800.00
    auto: {weak_commit: P7D}
  - id: cooling
    by: cooler
    private: true
    price: 9000.00
    activities:
      - {id: secret-design, for: cooler}
      - {id: secret-fitting, by: fitter, price: terms.fitting}
      - {id: secret-test, for: cooler}
  - id: handover
