time: 1 year
constants: {L: 250, d: 2, SHIFT: 0.5 h}
components:
  - {name: a, count: 2, failure_rate (FIT): L, common_cause: 0.1*SHIFT}
  - {name: b, count: 1, failure_rate: 1e-5/d}
failure_conditions: [EXH(a), EXH(b)]
