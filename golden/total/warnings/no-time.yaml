components:
  - {name: pump, count: 2, failure_rate: 1e-5}
failure_conditions:
  - EXH(pump)
