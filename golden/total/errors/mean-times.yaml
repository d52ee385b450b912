time: 1 year
components:
  - {name: a, count: 1, failure_rate: 1e-5, mtbf: 1e5}
  - {name: b, count: 1, mtbf: 0, mttr: 8, repair_rate: 0.1}
failure_conditions: [EXH(a)]
