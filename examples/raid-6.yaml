# Is the chance that this RAID 6 set loses data in five years below one in a million?
# Any two of its ten disks may be out at once. The controller rebuilds one disk at a time.
format: 1
name: RAID 6 set of ten disks
time: 5 years
require: 1e-6

constants:
  REBUILDS: 1                    # at one time
  BATCH: 0                       # the share of failures that take all the disks at once

components:
  - name: disk
    count: 10
    failure_rate: 1.5%/year
    common_cause: BATCH
    mttr: 36 h                   # to swap a disk and to rebuild it
    repairers: REBUILDS

failure_conditions:
  - FAILED(disk) >= 3
