components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
  - {name: bus, count: 2, failure_rate: 1e-5}
dependencies:
  - FAIL(cpu) -> FAIL(bus)
  - PERM(bus) -> FAIL(cpu[1])
failure_conditions:
  - MAJ(cpu)
