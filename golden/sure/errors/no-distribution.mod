1,2 = CDF(T: EXP(-2*T));
2,3 = CDF(T: 1 - EXP(-T)*COS(3*T));
3,4 = CDF(T: 1 - EXP(-T**2));
4,5 = ERLANG(2.5, 1);
