# Does this server room have power for 99.999% of the time, in the long run?
# It needs three of its four UPS modules (N+1), and either the mains or the generator.
# The batteries bridge the generator's start, and get no other credit. One technician mends both kinds of equipment.
format: 1
name: N+1 power with a generator
time: long run
measure: unavailability
require: 1e-5

constants:
  TECHNICIANS: 1

crews:
  - name: site
    count: TECHNICIANS

components:
  - name: ups
    count: 4
    mtbf: 50000 h
    mttr: 1 day
    repairers: site
  - name: mains
    count: 1
    failure_rate: 3/year
    mttr: 2 h                    # the utility has its own people
  - name: generator
    count: 1
    mtbf: 1 year                 # of calendar time, whether it runs or not
    mttr: 2 days
    repairers: site

failure_conditions:
  - WORKING(ups) < 3
  - EXH(mains) AND EXH(generator)
