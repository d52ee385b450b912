# Two self-checking computers cost less than three that vote, but fail when a self-test misses a fault.
# How rarely must it miss for the pair to match a plain triad, whose probability of failure is 3.0e-6?
format: 1
name: Duplex with imperfect self-test
time: 10

constants:
  MISSED: 1e-5 TO* 1e-1 BY 10  # the share of faults that the self-test misses

components:
  - name: computer
    count: 2
    failure_rate: 1e-4
    coverage: 1 - MISSED

failure_conditions:
  - EXH(computer)
