time: 10
variables:
  - {name: overheated, start: false}
  - {name: stuck, start: false}
components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
  - {name: memory, count: 3, failure_rate: 1e-4}
dependencies:
  - FAIL(cpu) -> FAIL(memory[=]), overheated = true
failure_conditions:
  - MAJ(cpu) OR stuck
