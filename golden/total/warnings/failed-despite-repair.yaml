time: long run
measure: unavailability
components:
  - {name: sensor, count: 2, failure_rate: 120, mttr: 8 h}
  - {name: valve, count: 2, failure_rate: 900 FIT}
failure_conditions: [EXH(sensor), EXH(valve)]
