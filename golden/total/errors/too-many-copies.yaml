components:
  - {name: cpu, count: 3, repeat: 600}
  - {name: bus, count: 3, repeat: 600}
failure_conditions:
  - MAJ(cpu)
