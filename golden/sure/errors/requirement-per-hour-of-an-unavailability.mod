(*@ unit TIME: h *)
MEASURE UNAVAILABILITY;  START = 1;
1,2 = 1E-4;  2,1 = 0.1;  DOWN 1 "off": 2;
