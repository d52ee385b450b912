time: 100
components:
  - {name: fan, count: 2, failure_rate: 1e-4, repair_rate: 10}
failure_conditions: [EXH(fan)]
options: {trim: on}
