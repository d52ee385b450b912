1,2 = 1E-4;
2,3 = 1E-4;
PRUNESTATES = (2, 9);
