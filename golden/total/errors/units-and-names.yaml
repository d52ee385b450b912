time: 1 year
constants: {d: 2, L: 250, N: 1 TO 3, ODD: (1 h) ** N}
components:
  - {name: a, count: 1, mtbf: 400 d}
  - {name: b, count: 1, failure_rate (FIT): L + 5 FIT}
failure_conditions: [EXH(a)]
