time: 0
constants: {LAMBDA: 1e-4}
components:
  - {name: cpu, count: 3, failure_rate: -1e-4, coverage: 99}
  - {name: a, count: 1, failure_rate: 1/0}
  - {name: b, count: 1, failure_rate: 9**9**9}
  - {name: c, count: 1, failure_rate: LAMDA}
  - {name: d, count: 1, failure_rate: "<1, 1>"}
  - {name: e, count: 1, failure_rate: "EXP(1, 2)"}
  - {name: f, count: 1, failure_rate: LOG(2)}
failure_conditions:
  - MAJ(cpu)
