1,2 = 1E-4;
START = 7;
