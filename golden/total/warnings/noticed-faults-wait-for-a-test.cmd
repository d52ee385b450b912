total2assist noticed-faults-wait-for-a-test
