time: 1000
components:
  - {name: pump, count: 1, failure_rate: 1e-5, diagnostic_coverage: 90%, test_interval: 100, spares: 1, spare_rate: 60}
failure_conditions:
  - EXH(pump) AND SPARES(pump) = 0
