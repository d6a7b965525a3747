# Two panes arrive broken, so a rule sends the work back to the plant.
contract: ../contracts/windows.yaml
steps:
  - report: {activity: order, evidence: {count: 14}}
  - wait: P1D
  - report: confirm
  - compensate: order
    refused: WEAKLY_COMMITTED
  - wait: P16D
  - report: {activity: make, evidence: {count: 14}, cost: 3650.00}
  - wait: P3D
  - report: {activity: ship, cost: 190.00}
  - wait: P1D
  - report: {activity: inspect, evidence: {broken: 2}}
  - expect:
      ready: [make]
      status: {ship: REOPENED, inspect: REOPENED}
      enabled_tree: [ship]
