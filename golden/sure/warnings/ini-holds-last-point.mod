1,2 = 1E-4;
TIME = 1 TO 2 BY 1;
LIST = 3;
