components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
failure_conditions:
  - FAILED(cpu)
  - MAJ(cpu) + 1 > 1
  - FAILED(cpu) > 1.5
  - FAILED(cpu) / ACTIVE(cpu) > 1
  - FAILED(cpu) / 2 MOD 2 = 1
  - FAILED(cpu) ** 30 > 1
  - MAJ(cpu, cpu)
  - FAILED(cpu) >
