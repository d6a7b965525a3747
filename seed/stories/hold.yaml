# Nobody confirms, so the hold expires and nothing is owed.
contract: ../contracts/hold.yaml
steps:
  - report: hold
  - wait: P2D
  - expect: {status: {hold: SUCCEEDED}, ready: [confirm]}
  - wait: P1D
  - expect: {status: {hold: COMPENSATED, confirm: SKIPPED, crane: ABORTED}, enabled_tree: []}
  - report: confirm
    refused: NOT_READY
