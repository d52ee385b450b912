# Does this overpressure trip reach the PFDavg of SIL 3 over its 15 years of service, with a proof test every year?
# Three transmitters vote 2oo3, one logic solver decides, and either of two valves can shut off the feed.
# The rates are those of dangerous failures alone, detected and undetected together. They are made up.
format: 1
name: Overpressure trip
time: 15 years
measure: PFDavg
require: 1e-3

constants:
  PROOF_TEST: 1 year

components:
  - name: transmitter
    count: 3
    failure_rate: 800 FIT
    diagnostic_coverage: 85%
    common_cause: 5%             # they share an impulse line
    common_cause_detected: 2%
    mttr: 8 h
    test_interval: PROOF_TEST
  - name: logic
    count: 1
    failure_rate: 400 FIT
    diagnostic_coverage: 99%
    mttr: 8 h
    test_interval: PROOF_TEST
  - name: valve
    count: 2
    failure_rate: 1500 FIT
    diagnostic_coverage: 0       # nothing shows that a valve is stuck until it is moved
    common_cause: 10%
    mttr: 1 day
    test_interval: PROOF_TEST

failure_conditions:
  - 2oo3(transmitter)
  - 1oo1(logic)
  - 1oo2(valve)
