time: 1 year
measure: unavailability
require: 1e-9/h
components: [{name: a, count: 1, mtbf: 1e5}]
failure_conditions: [EXH(a)]
