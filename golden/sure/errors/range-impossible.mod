A = 0 TO* 1;
B = 1 TO 2 BY -1;
C = 1 TO* 10 BY 1;
