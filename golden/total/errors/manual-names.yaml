time: 10
components:
  - {name: cpu, count: 3, failure_rate: 1e-4, spares: 2, spare_rate: 3600}
failure_conditions:
  - PRW_cpu < 1/2
  - NCF > 3
options: {prune_after: none}
