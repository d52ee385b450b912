time: 10
components: [{name: a, count: 1, mtbf: 1e4}]
failure_conditions: [EXH(a)]
