time: 10
components:
  - {name: supply, count: 2, failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: 3600}
  - {name: cpu, count: 2, failure_rate: 1e-5}
dependencies:
  - REM(supply) -> REM(cpu[=])
failure_conditions:
  - EXH(cpu)
