total2assist bare-numbers -D L_P_a=1e-6
