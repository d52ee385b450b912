components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
failure_conditions:
  - MAJ(cpu)
  - FAILED(cpu) > 3
time: 10
