time: 10
components:
  - {name: a, count: 1, failure_rate: 1e-4, spares: 1, spare_rate: instant}
  - {name: b, count: 3, failure_rate: 1e-4, degrade: 4-3-2-1, degrade_rate: instant}
dependencies: [REC(a) -> FAIL(a)]
failure_conditions: [EXH(a)]
