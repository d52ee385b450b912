time: long run
measure: unavailability
constants: {HALF: TIME / 2}
components: [{name: a, count: 1, mtbf: 1e4, test_interval: 100}]
failure_conditions: [EXH(a)]
