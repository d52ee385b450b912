variables:
  - {name: hits, max: 3}
  - {name: flag, start: false}
  - {name: seen, start: false, size: 2}
components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
failure_conditions:
  - FAILED(cpu[4])
  - FAILED(cpu[=])
  - FAILED(cpu[*])
  - MAJ(cpu[1])
  - seen
  - hits[1] > 0
  - FA_cpu
  - NW_cpu[1] = 0
