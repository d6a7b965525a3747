# The band is still negotiating when the other two say yes. It is cancelled, and keeps its retainer.
contract: ../contracts/cohesion.yaml
steps:
  - start: band
  - report: choir
  - weak_commit: choir
    refused: NOT_READY
  - report: quartet
  - expect: {status: {band: CANCELLED}, enabled: {band: 120.00}, ready: [hall]}
  - report: hall
  - expect: {status: {concert: SUCCEEDED}}
