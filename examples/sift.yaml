# Six processors vote, as in the SIFT computer, and software removes those that fail. Fault injection gave the mean
# and the deviation of the time that this takes, but not its distribution. What can be guaranteed from those two?
format: 1
name: Six processors in the style of SIFT
time: 10

components:
  - name: cpu
    count: 6
    failure_rate: 5e-4
    degrade: 3-2-1
    degrade_rate: "<2.7e-4, 1.3e-3>"   # hours

failure_conditions:
  - FAILED(cpu) >= 2           # a second fault before the first is removed is taken to be fatal
  - MAJ(cpu)

options:
  prune_after: none
