# Three channels vote, but there are only two power supplies, so one of them feeds two channels.
# How much of the probability of failure comes from that shortcut? Compare with -D SUPPLY_RATE=0.
format: 1
name: Three channels on two power supplies
time: 10

constants:
  SUPPLY_RATE: 2e-6

components:
  - name: channel
    count: 3
    failure_rate: 1e-4
  - name: supply
    count: 2
    failure_rate: SUPPLY_RATE

dependencies:
  - FAIL(supply[1]) -> FAIL(channel[1]), FAIL(channel[2])
  - FAIL(supply[2]) -> FAIL(channel[3])

failure_conditions:
  - MAJ(channel)

options:
  prune_after: none
