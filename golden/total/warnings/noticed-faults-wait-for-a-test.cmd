total2assist noticed-faults-wait-for-a-test -D L_P_a=1e-6
