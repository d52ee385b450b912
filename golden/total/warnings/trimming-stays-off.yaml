components:
  - {name: cpu, count: 3, failure_rate: 1e-4, degrade: 2-0, degrade_rate: 1e4}
failure_conditions:
  - MAJ(cpu)
options: {trim: on}
time: 10
