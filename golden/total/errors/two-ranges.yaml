time: 1 TO 10
constants:
  L: 1e-5 TO* 1e-3
components:
  - {name: cpu, count: 3, failure_rate: L}
failure_conditions:
  - MAJ(cpu)
