N = 0 TO 2 BY 1;
1,2 = 1E-4/N;
