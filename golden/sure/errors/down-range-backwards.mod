1,2 = 1E-4;
DOWN 1 "no pump": 2, (* both *) 9..7;
