total2assist no-trimming-with-repair
