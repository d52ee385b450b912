X = 1 TO 2;
1,2 = 1E-4;
IF X > 1 THEN RUN;
