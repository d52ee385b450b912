time: 1 year
measure: PFH
components:
  - {name: a, count: 2, failure_rate: 1e-6, mttr: 8}
  - {name: b, count: 2, failure_rate: 1e-6, mttr: 8, diagnostic_coverage: 1, coverage: 0.9}
  - {name: c, count: 2, failure_rate: 1e-6, diagnostic_coverage: 1, spares: 1, spare_rate: "<1 s, 1 s>"}
  - {name: d, count: 2, failure_rate: 1e-6, diagnostic_coverage: 1}
failure_conditions: [EXH(d)]
options: {trip_on_detection: true}
