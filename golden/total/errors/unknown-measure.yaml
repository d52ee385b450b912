time: 1 year
measure: PFD
components: [{name: a, count: 1, mtbf: 1e5}]
failure_conditions: [EXH(a)]
