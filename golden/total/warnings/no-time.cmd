total2assist no-time
