# The first run stops short of the pivot and is undone. The second gets past it and must go forward.
contract: ../contracts/saga.yaml
steps:
  - report: reserve
  - report: book
  - abort: {activity: cut, reason: the drawings are missing}
  - expect: {status: {book: COMPENSATED}, ready: [unreserve]}
  - report: unreserve
  - expect: {status: {staircase: ABORTED}, enabled: {staircase: 0.00}}

  - reexecute: staircase
  - report: reserve
  - report: book
  - report: cut
  - compensate: reserve
    refused: NOT_COMPENSATABLE
  - abort: {activity: weld, reason: the welder is ill}
  - expect: {ready: [weld], incidents: {}}
  - report: weld
  - report: fit
  - expect: {status: {staircase: SUCCEEDED}}
