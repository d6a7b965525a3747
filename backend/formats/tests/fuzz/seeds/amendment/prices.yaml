terms: {coats: 3, fitting: 800.50}
activities:
  walls: {price: 41000.00, due: P30D}
  paint:
    accept: evidence.coats >= terms.coats + 1
    auto: {weak_commit: P3D}
    payments:
      - {at: success, share: 40%, instalments: 3, every: P1M}
      - {at: close}
