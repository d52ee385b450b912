variables:
  - {name: hits, max: 3}
  - {name: flag, start: false}
  - {name: seen, start: false, size: 2}
pools:
  - {name: hot, count: 1}
components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
failure_conditions:
  - MAJ(cpus)
  - MAJORITY(cpu)
  - hit > 1
  - cpu > 1
  - FAILED(hot) > 0
  - MAJ(cpu.2)
