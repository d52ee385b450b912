time: long run
measure: unavailability
components:
  - {name: a, count: 2, mtbf: 1e4, mttr: 8, test_coverage: 90%}
  - {name: b, count: 1, transient_rate: 1e-4, disappearance_rate: 1, repairers: 1}
failure_conditions: [EXH(a), EXH(b)]
options: {prune_after: 2}
