pacta: 1
id: survey
currency: EUR
parties: [developer, surveyor]
by: surveyor
for: developer
activities:
  - {id: boreholes, price: 4000.00}
  - {id: write-up}
