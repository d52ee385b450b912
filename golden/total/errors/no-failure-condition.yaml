components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
