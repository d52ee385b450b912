# A cracked solder joint makes a processor fail now and then, and it can be found only while it misbehaves.
# How likely is a triad of such processors to be outvoted? Compare with -D R_B_cpu=0, where the fault never hides.
format: 1
name: Triad with intermittent faults
time: 10

components:
  - name: cpu
    count: 3
    intermittent_rate: 1e-4
    benign_rate: 36000         # an episode lasts a tenth of a second
    active_rate: 1             # and comes back about once an hour
    degrade: 3-2-1
    degrade_rate: 3600

failure_conditions:
  - MAJ(cpu)

options:
  prune_after: none
