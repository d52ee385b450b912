time: steady state
measure: unavailability
components: [{name: a, count: 1, mtbf: 1e4, mttr: 8}]
failure_conditions: [EXH(a)]
