time: 10
components:
  - {name: sensor, count: 3, failure_rate: 1e-5}
  - {name: valve, count: 2, failure_rate: 1e-5}
failure_conditions:
  - WORKING(sensor) < 2/3
  - WORKING(valve) < 100%
