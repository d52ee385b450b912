constants: {LIST: 1e-4}
components:
  - {name: processor_a, count: 3, failure_rate: LIST}
  - {name: processor_b, count: 3, failure_rate: LIST}
failure_conditions:
  - MAJ(processor_a) OR MAJ(processor_b)
time: 10
