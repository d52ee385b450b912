time: 1 year TO 2 years
require: 1e-9/h * TIME
components: [{name: a, count: 1, mtbf: 1e5}]
failure_conditions: [EXH(a)]
