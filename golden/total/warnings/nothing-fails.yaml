pools:
  - {name: shelf, count: 2, failure_rate: 1e-5, detection: full}
components:
  - {name: cpu, count: 3, coverage: 0.99}
failure_conditions:
  - MAJ(cpu)
time: 10
