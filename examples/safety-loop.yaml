# A shutdown loop has three pressure sensors voted 2oo3, one logic solver, and two valves of which one must close.
# How likely is it to be unable to act at the end of the year between two proof tests?
# The rates are those of dangerous, undetected failures. The answer is the peak over the year, not the average.
format: 1
name: 2oo3 shutdown loop
time: 8760

components:
  - name: sensor
    count: 3
    failure_rate: 5e-7
    common_cause: 5%           # they share an impulse line
  - name: logic
    count: 1
    failure_rate: 1e-8
  - name: valve
    count: 2
    failure_rate: 2e-6
    common_cause: 10%

failure_conditions:
  - WORKING(sensor) < 2
  - EXH(logic)
  - EXH(valve)

options:
  prune_after: none
