time: 2 years
require: 1e-9/h
crews: [{name: shift, count: 2}]
pools:
  - {name: shelf, count: 2, failure_rate: 100 FIT, detection: 50%, mttr: 2 weeks, repairers: shift}
components:
  - {name: cpu, count: 3, failure_rate: 5000 FIT, spares: 1, pools: [shelf], spare_rate: instant, degrade: 3-2-1, degrade_rate: 1/(1 s), mttr: 1 day, repairers: shift}
failure_conditions: [MAJ(cpu)]
