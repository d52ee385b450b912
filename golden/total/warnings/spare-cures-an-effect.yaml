components:
  - {name: cpu, count: 3, failure_rate: 1e-4, spares: 1, spare_rate: 1e3}
  - {name: supply, count: 1, failure_rate: 1e-5}
dependencies:
  - FAIL(supply) -> FAIL(cpu[1])
failure_conditions:
  - MAJ(cpu)
time: 10
