variables:
  - {name: a}
  - {name: b, min: 3, max: 2}
  - {name: c, max: 2, start: 3}
  - {name: d, start: true, max: 4}
components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
failure_conditions:
  - MAJ(cpu)
