# Three triads each run a critical task. Are two spares enough, if all of them share the two?
# Try -D SHARED=0, 1 and 3.
format: 1
name: Three triads on one pool
time: 10

constants:
  SHARED: 2

pools:
  - name: shelf
    count: SHARED

components:
  - name: triad
    repeat: 3
    count: 3
    failure_rate: 1e-4
    pools: [shelf]
    spare_rate: 3600

failure_conditions:
  - MAJ(triad)                 # stands for one row for each triad

options:
  prune_after: none
