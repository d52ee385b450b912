components:
  - {name: cpu, count: 3, failure_rate: 1e-4, degrade: 4-2, degrade_rate: 1e3, spares: 1, spare_rate: 1e3, spare_failure_rate: 1e-4, spare_detection: always}
failure_conditions:
  - MAJ(cpu)
options: {trim: maybe, assertions: 2, sure_prune: 1}
