A = EXP();
B = SQRT;
C = COMB(4);
