2,1 = 0.1;
1,2 = 1E-4;
DOWN 1 "no pump": 2;
