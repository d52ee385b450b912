time: 10*8.760
components:
  - name: cpu
    count: 3
    failure_rate: 2,5e-6
failure_conditions: [MAJ(cpu)]
