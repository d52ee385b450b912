1,2 = 1E-4;
DOWN 2;
