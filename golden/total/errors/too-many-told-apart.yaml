components:
  - {name: cpu, count: 2000, failure_rate: 1e-4}
failure_conditions:
  - FAILED(cpu[1])
