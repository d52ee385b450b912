time: 10
components:
  - {name: sensor, count: 2, failure_rate: 120, coverage: 1.00}
  - {name: valve, count: 2, failure_rate: 0.000, coverage: 1e-3}
failure_conditions:
  - EXH(sensor) OR EXH(valve)
