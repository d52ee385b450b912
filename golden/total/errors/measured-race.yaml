components:
  - {name: cpu, count: 3, failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: "<1e-3, 5e-4>"}
  - {name: bus, count: 2, failure_rate: 1e-5, degrade: 3-2-1, degrade_rate: 1e4}
dependencies:
  - FAIL(bus) -> FAIL(cpu[=])
failure_conditions:
  - MAJ(cpu) OR EXH(bus)
time: 10
