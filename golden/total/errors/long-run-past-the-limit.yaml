time: long run
measure: unavailability
components: [{name: disk, count: 100, mtbf: 1 year, mttr: 1 day}]
failure_conditions: [FAILED(disk) > 3]
