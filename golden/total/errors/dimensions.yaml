time: 1 year
constants:
  SUM: 8 h + 2 FIT
  SPAN: 1 h TO 2 FIT
  POWER: 2 ** (1 h)
  GROWTH: EXP(2 years)
  TWICE: (2 h) days
  SLIP: 5 yeras
  ALONE: year
  LIFE: never
components:
  - {name: a, count: 3 h, failure_rate: 50000 h, mttr: 0.1/h, common_cause: 1 FIT}
  - {name: b, count: 1, mtbf: 1/2 year, spares: 1, spare_rate: 5 min, transient_rate: 1/fortnight, disappearance_rate: 1}
  - {name: c, count: 1, failure_rate: 1 FIT}
failure_conditions: [FAILED(c) > 0 h]
