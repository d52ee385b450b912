time: 10
pools:
  - {name: shelf, count: 1}
components:
  - name: cpu
    count: 1
    failure_rate: 1e-4
    spares: 1
    pools: shelf
    spare_rate: 3600
    spare_failure_rate: 1e-5
    spare_detection: full
failure_conditions:
  - EXH(cpu) AND TS_cpu = 0
