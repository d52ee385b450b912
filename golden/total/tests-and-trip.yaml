time: 10 years
measure: PFH
components:
  - {name: sensor, count: 2, failure_rate: 1000 FIT, diagnostic_coverage: 90%, common_cause: 5%, common_cause_detected: 2%, mttr: 8 h, test_interval: 1 year}
  - {name: valve, count: 2, mtbf: 40 years, diagnostic_coverage: 0, test_interval: 1 year, first_test: 6 months}
failure_conditions: ["FAILED(sensor[1]) AND FAILED(sensor[2])", EXH(valve)]
options: {trip_on_detection: true, prune_after: 3}
