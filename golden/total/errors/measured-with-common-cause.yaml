components:
  - {name: cpu, count: 3, failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: "<1e-3, 5e-4>", common_cause: 0.05}
failure_conditions:
  - MAJ(cpu)
time: 10
