constants: {max: 2}
variables:
  - {name: hits, max: 3}
  - {name: flag, start: false}
  - {name: seen, start: false, size: 2}
components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
dependencies:
  - BREAK(cpu) -> hits++
  - FAIL(cpu) -> KILL(cpu[1])
  - FAIL(cpu) -> hit++
  - FAIL(cpu) -> flag = 2
  - FAIL(cpu) -> hits = true
  - FAIL(cpu) -> hits = max
  - FAIL(cpu) FAIL(cpu[1])
failure_conditions:
  - MAJ(cpu)
