components:
  - {name: cpu, count: 3, failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: "<1e-3, 5e-4>", transient_rate: 1e-3, disappearance_rate: 1e4}
failure_conditions:
  - MAJ(cpu)
