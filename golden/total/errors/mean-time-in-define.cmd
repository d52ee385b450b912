total2assist mean-time-in-define -D MTBF_a=1e5
