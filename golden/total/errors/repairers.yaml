time: 1 year
constants: {N: 2}
crews: [{name: shift, count: 1}, {name: nobody, count: 0}, {name: N, count: 1}]
components:
  - {name: a, count: 1, mtbf: 1e4, mttr: 8, repairers: shfit}
  - {name: b, count: 1, mtbf: 1e4, mttr: 8, repairers: 0}
  - {name: c, count: 1, mtbf: 1e4, mttr: 8, repairers: N}
  - {name: d, count: 1, mtbf: 1e4, mttr: 8}
failure_conditions: [NCF > 2]
options: {prune_after: 3}
