time: 10 years
components:
  - {name: a, count: 1, failure_rate: 1e-6, first_test: 1 year}
  - {name: b, count: 1, failure_rate: 1e-6, test_interval: 0}
  - {name: c, count: 1, failure_rate: 1e-6, test_interval: 1 min}
  - {name: d, count: 2, common_cause_detected: 2%}
failure_conditions: [EXH(a)]
