(*@ require: 0.99999 *)
MEASURE UNAVAILABILITY LONG RUN;
1,2 = 1E-3;  2,1 = 1;  START = 1;
DOWN 1 "off": 2;
