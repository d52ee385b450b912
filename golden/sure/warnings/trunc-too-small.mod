START = 1;
1,2 = 0.5;
2,1 = FAST 1E4;
2,3 = 1E-4;
TRUNC = 2;
