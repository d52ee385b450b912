constants: {A: 2*B, B: A/2}
components:
  - {name: cpu, count: 3, failure_rate: A}
failure_conditions:
  - MAJ(cpu)
