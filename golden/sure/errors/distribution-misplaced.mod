1,2 = CDF(1 - EXP(-T));
2,3 = 0.5*ERLANG(2, 1);
3,4 = 0.5*CDF(T: 1 - EXP(-T));
