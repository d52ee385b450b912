time: 1 year
require: very low
components: [{name: a, count: 1, mtbf: 1e5}]
failure_conditions: [EXH(a)]
