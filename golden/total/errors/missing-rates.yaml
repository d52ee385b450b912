components:
  - {name: cpu, count: 3, degrade: 3-1, spares: 1, transient_rate: 1e-3, intermittent_rate: 1e-3, common_cause: 0.1}
failure_conditions:
  - MAJ(cpu)
