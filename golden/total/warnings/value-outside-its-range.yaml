variables:
  - {name: hits, max: 3}
components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
dependencies:
  - FAIL(cpu) -> hits = 7
failure_conditions:
  - MAJ(cpu) OR hits = 3
time: 10
