components:
  - {name: cpu, count: 0}
  - {name: a, count: 2.5}
  - {name: b, count: -1}
  - {name: c, count: 1 TO 3}
failure_conditions:
  - MAJ(cpu)
