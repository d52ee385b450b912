components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
  - {name: bus, count: 2, failure_rate: 1e-5}
failure_conditions:
  - MAJ(cpu)
time: 10
