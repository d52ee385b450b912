variables:
  - {name: v, start: false, size: 2000000000}
components:
  - {name: cpu, count: 2000000000}
  - {name: a, count: 3, repeat: 2000000000}
  - {name: b, count: 3, spares: 2000000000, spare_rate: 1}
failure_conditions:
  - MAJ(cpu)
