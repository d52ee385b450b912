require: SIL 3
time: 10 years
measure: PFDavg
components:
  - {name: valve, count: 2, failure_rate: 1000 FIT, diagnostic_coverage: 60%, mttr: 8 h, test_interval: 1 year}
failure_conditions: [EXH(valve)]
