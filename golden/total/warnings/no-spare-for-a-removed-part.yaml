time: 10
components:
  - {name: cpu, count: 1, failure_rate: 1e-4, spares: 1, spare_rate: 3600}
  - {name: supply, count: 1, failure_rate: 1e-5}
dependencies:
  - FAIL(supply) -> REM(cpu)
failure_conditions:
  - EXH(cpu) AND SPARES(cpu) = 0
