time: 1000
components:
  - {name: supply, count: 2, failure_rate: 1e-5, mttr: 24}
  - {name: cpu, count: 2, failure_rate: 1e-5, test_interval: 100}
variables:
  - {name: dark, max: 2}
dependencies:
  - FAIL(supply) -> FAIL(cpu[=]), dark++
failure_conditions: [EXH(cpu), dark = 2]
