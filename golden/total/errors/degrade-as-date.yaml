components:
  - {name: cpu, count: 3, failure_rate: 1e-4, degrade: 2024-03-01, degrade_rate: 1e3}
failure_conditions:
  - MAJ(cpu)
