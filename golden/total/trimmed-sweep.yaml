name: A measured recovery, under a sweep
constants:
  N: 4
  LAMBDA: 1e-5 TO* 1e-3 BY 10
components:
  - {name: cpu, count: N, failure_rate: 2*LAMBDA, degrade: 3-1, degrade_rate: "<1e-3, 5e-4>",
     spares: 1, spare_rate: "<2e-3, 1e-3>", spare_failure_rate: LAMBDA, spare_detection: 90%}
failure_conditions:
  - MAJ(cpu)
time: 10
