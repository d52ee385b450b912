name: Recoveries alone can fail this system, so it is not trimmed
components:
  - {name: pair, repeat: 2, count: 2, failure_rate: 1e-4, degrade: 2-0, degrade_rate: "<1e-3, 5e-4>"}
failure_conditions:
  - COUNT(EXH(pair)) = 2
options: {prune_after: none, sure_prune: 1e-20, state_comments: true}
time: 10
