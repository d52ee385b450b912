1,2 = 1E-4;
DOWN 0 "no pump": 2;
