time: 1 year
measure: PFH
components:
  - {name: supply, count: 1, mtbf: 1e6, diagnostic_coverage: 1, mttr: 8}
  - {name: logic, count: 1}
dependencies: [FAIL(supply) -> FAIL(logic)]
failure_conditions: [EXH(logic)]
options: {trip_on_detection: true}
