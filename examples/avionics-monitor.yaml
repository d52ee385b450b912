# With a check of the monitor every 400 flight hours, does an unmonitored runaway stay below 1e-9 per flight hour?
# A fault of the command lane is seen, and mended before the next flight. A fault of its monitor is hidden until the check.
# All times are flight hours.
format: 1
name: Command lane with a monitor
time: CHECK                      # after a check all is as new, so one interval stands for them all
require: 1e-9/h

constants:
  FLIGHT: 4 h
  CHECK: 400 h

components:
  - name: command
    count: 1
    failure_rate: 4e-6/h
    test_interval: FLIGHT
  - name: monitor
    count: 1
    failure_rate: 1e-6/h
    diagnostic_coverage: 0
    test_interval: CHECK

failure_conditions:
  - EXH(command) AND EXH(monitor)
