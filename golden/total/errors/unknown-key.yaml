components:
  - {name: cpu, count: 3, failure_rate: 1e-4, tranzient_rate: 1e-3}
failure_conditions:
  - MAJ(cpu)
