# Does this satellite have a 95% chance of still giving its full service after 15 years?
# It needs one computer and four amplifiers. The spares are switched off, and nothing can be repaired.
format: 1
name: Satellite with cold spares
time: 15 years
require: 5%

constants:
  DORMANT: 10%                   # the rate of a unit that is off, as a share of the rate of one that is on

components:
  - name: computer
    count: 1
    failure_rate: 1200 FIT
    spares: 1
    spare_rate: instant
    spare_failure_rate: DORMANT * 1200 FIT
    spare_detection: never       # a dead spare shows only when it is switched on
  - name: amplifier
    count: 4
    failure_rate: 900 FIT
    spares: 2                    # either can stand in for any of the four
    spare_rate: instant
    spare_failure_rate: DORMANT * 900 FIT
    spare_detection: never

failure_conditions:
  - EXH(computer)
  - WORKING(amplifier) < 4
