contract: ../contracts/footings.yaml
others: {survey: ../contracts/soil-survey.yaml}
steps:
  - {release_result: {activity: boreholes, to: footings}, in: survey}
  - {report: boreholes, in: survey}
  - report: design
  - report: drawings
  - {compensate: boreholes, in: survey}
  - expect: {compensating: []}
  - {report_compensation: boreholes, in: survey}
  - expect: {compensating: [drawings]}
  - report_compensation: drawings
  - report_compensation: design
  - expect: {status: {design: COMPENSATED}, incidents: {footings: fault.own}}
