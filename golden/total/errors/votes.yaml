time: 10
components: [{name: a, count: 4, failure_rate: 1e-4}]
failure_conditions: [2oo3(a), 5oo4(a), "2oo4(a[1])"]
