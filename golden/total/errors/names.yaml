constants: {time: 5}
components:
  - {name: cpu, count: 3, failure_rate: 1e-4}
  - {name: CPU, count: 1}
  - {name: 2nd, count: 1}
  - {name: then, count: 1}
  - {count: 1}
failure_conditions:
  - MAJ(cpu)
