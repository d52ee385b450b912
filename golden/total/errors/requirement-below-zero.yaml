time: 1 year
require: 1e-9 - 1e-8
components: [{name: a, count: 1, mtbf: 1e5}]
failure_conditions: [EXH(a)]
