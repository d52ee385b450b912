pools:
  - {name: hot, count: 1}
  - {name: cold, count: 1}
components:
  - {name: cpu, count: 3, failure_rate: 1e-4, spare_rate: 1e3, pools: [hot, hot, colt]}
failure_conditions:
  - MAJ(cpu)
