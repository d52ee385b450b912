time: 10
components: [{name: a, count: 1, failure_rate: 1e-4}]
failure_conditions: [EXH(a)]
