components:
  - {name: cpu, count: 2, failure_rate: 1e-4, degrade: 2-0, degrade_rate: 1e3}
failure_conditions:
  - FAILED(cpu) >= 2
time: 10
