time: 15 years
components:
  - {name: disk, count: 2, failure_rate: 1.5%, mttr: 1 day}
  - {name: valve, count: 2, failure_rate: 900 FIT, diagnostic_coverage: 0, test_interval: 1}
failure_conditions: [EXH(disk), EXH(valve)]
