time: 100
components:
  - {name: cpu, count: 3, failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: "<1e-3, 5e-4>"}
  - {name: fan, count: 2, failure_rate: 1e-4, repair_rate: 0.1}
failure_conditions: [MAJ(cpu), EXH(fan)]
