contract: ../contracts/footings.yaml
others: {survey: ../contracts/soil-survey.yaml}
steps:
  - {report: boreholes, in: survey}
  - expect: {ready: []}
  - {release_result: {activity: boreholes, to: footings}, in: survey}
  - expect: {ready: [design]}
  - report: design
  - {weak_commit: design, refused: BLOCKED}
  - {weak_commit: boreholes, in: survey}
  - weak_commit: design
  - {strong_commit: design, refused: BLOCKED}
  - {release_result: {activity: design, to: survey}, refused: DEPENDENCY_CYCLE}
