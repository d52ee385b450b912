time: 10
components:
  - {name: pump, count: 1, repeat: 2, failure_rate: 1e-5, common_cause: 10%}
failure_conditions:
  - COUNT(EXH(pump)) = 2
