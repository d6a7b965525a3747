contract: ../contracts/footings.yaml
others: {survey: ../contracts/soil-survey.yaml}
steps:
  - {release_result: {activity: boreholes, to: footings}, in: survey}
  - {release_result: {activity: boreholes, to: footings}, in: survey}
  - {report: boreholes, in: survey}
  - {reexecute: boreholes, in: survey}
  - {report: boreholes, in: survey}
  - {reexecute: boreholes, in: survey}
  - expect: {enabled: {design: 100.00}}
  - {expect: {ready: [boreholes], attempts: {boreholes: 2}}, in: survey}
