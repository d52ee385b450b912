total2assist unit-in-define -D 'TIME=2 years' -D MTBF_a=10 -D L_P_a=0.1
