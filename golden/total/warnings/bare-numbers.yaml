time: 1 TO 10 years
components: [{name: a, count: 1, failure_rate: 250 FIT}]
failure_conditions: [EXH(a)]
