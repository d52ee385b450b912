components:
  - {name: cpu, count: 3, failure_rate: 1e-4, repeat: 2}
  - {name: bus, count: 2, repeat: 3}
failure_conditions:
  - MAJ(cpu) AND EXH(bus)
