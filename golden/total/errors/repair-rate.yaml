time: 10⁵
components:
  - {name: cpu, count: 3, mtbf: 1e4, repair_rate: 0.5}
failure_conditions: [MAJ(cpu)]
