time: 10
components: [{name: a, count: 1, failure_rate: 2%/year}]
failure_conditions: [EXH(a)]
