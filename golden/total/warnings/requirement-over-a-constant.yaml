time: 10
require: 1e-9/h
constants: {h: 2}
components: [{name: a, count: h, failure_rate: 1e-6}]
failure_conditions: [EXH(a)]
