# The walls stand, the roof is most of the way, and the switchboard has failed its test.
contract: ../contracts/house.yaml
steps:
  - wait: P9D
  - pay: {activity: house, amount: 47500.00, reference: DEPOSIT}
  - wait: P12D
  - report: {activity: foundation, evidence: {strength: 27.5}, cost: 31200.00}
  - wait: P2D
  - weak_commit: foundation
  - wait: P30D
  - report: {activity: walls, cost: 64800.00}
  - wait: P6D
  - pay: {activity: wiring, amount: 5550.00, reference: WIRING-1}
  - wait: P8D
  - report: {activity: roof, evidence: {percent: 40}, complete: false, cost: 9800.00}
  - report: {activity: cables, cost: 4100.00}
  - wait: P10D
  - pay: {activity: roof, amount: 12160.00, reference: ROOF-1}
  - wait: P5D
  - report: {activity: roof, evidence: {percent: 80}, complete: false, cost: 10400.00}
  - report: {activity: assemble, cost: 1350.00}
  - wait: P2D
  - report: {activity: bench-test, evidence: {faults: 2}}
  - expect:
      status: {house: RUNNING, roof: SUCCEEDED, bench-test: FAILED, paint: PENDING}
      incidents: {bench-test: failure.own}
      retained: {house: 2500.00, roof: 1280.00}
      balance: {house: 0.00, roof: 12160.00, wiring: 0.00}
