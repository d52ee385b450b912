components:
  - {name: cpu, count: 3, failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: "<0, 0>"}
failure_conditions:
  - MAJ(cpu)
