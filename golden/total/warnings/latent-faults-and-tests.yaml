time: 1 year
measure: average unavailability
crews: [{name: shift, count: 1}]
components:
  - {name: a, count: 2, mtbf: 1e6, diagnostic_coverage: 60%, common_cause_detected: 2%, mttr: 8}
  - {name: b, count: 2, mtbf: 1e6, common_cause: 5%, common_cause_detected: 2%, mttr: 8, test_interval: 1 month}
  - {name: c, count: 1, mtbf: 1e6, diagnostic_coverage: 0, test_interval: 2 years, test_coverage: 90%}
  - {name: d, count: 1, mtbf: 1e6, test_interval: 1 month, test_coverage: 90%}
  - {name: e, count: 1, transient_rate: 1e-6, disappearance_rate: 1, diagnostic_coverage: 50%}
failure_conditions: [EXH(a), EXH(b), EXH(c), EXH(d), EXH(e)]
options: {trip_on_detection: true}
