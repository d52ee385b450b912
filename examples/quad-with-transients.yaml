# Transient faults are ten times as common as permanent ones. How quickly should a quad give up on a faulty channel?
# Too quickly, and it throws away channels that would have healed; too slowly, and a second fault breaks the vote.
format: 1
name: Quad with transient faults
time: 10

constants:
  REMOVAL: 1 TO* 1e5 BY 10     # per hour

components:
  - name: channel
    count: 4
    failure_rate: 1e-4
    transient_rate: 1e-3
    disappearance_rate: 3600   # a transient lasts a second
    degrade: 3-2-1
    degrade_rate: REMOVAL

failure_conditions:
  - MAJ(channel)

options:
  prune_after: none
