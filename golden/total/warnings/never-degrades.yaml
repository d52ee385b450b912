time: 10
components:
  - {name: cpu, count: 2, failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: 3600}
failure_conditions:
  - MAJ(cpu)
