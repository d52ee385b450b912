components:
  - {name: cpu, count: 3, failure_rate: 1e-4, spares: 1, spare_rate: 1e3, spare_failure_rate: 1e-4}
failure_conditions:
  - MAJ(cpu)
