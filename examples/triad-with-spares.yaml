# Does a voting triad with two cold spares meet 1e-9 for a 10-hour flight?
# The spares fail ten times more slowly than running processors, but nobody notices until one is switched in.
format: 1
name: Triad with two cold spares
time: 10

components:
  - name: cpu
    count: 3
    failure_rate: 1e-4
    spares: 2
    spare_rate: 3600           # a second to switch one in
    spare_failure_rate: 1e-5
    spare_detection: never
    degrade: 3-2-1
    degrade_rate: 3600

failure_conditions:
  - MAJ(cpu)

options:
  prune_after: none
