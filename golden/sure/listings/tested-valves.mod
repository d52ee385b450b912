(* A test finds a stuck valve nine times in ten. A leak is noticed, and is no dangerous failure. *)
(*@ unit TIME, INTERVAL: h *)
MEASURE PFH;
STICKS = 2E-5;  LEAKS = 1E-5;  INTERVAL = 4380 TO 8760 BY 4380;  TIME = 87600;  START = 1;
TEST PROOF EVERY INTERVAL FROM INTERVAL/2;
1,2 = 2*STICKS;  2,3 = STICKS;  1,5 = LEAKS UNCOUNTED;  5,1 = 1/8;
2,4 = AT PROOF;  4,1 = AT ONCE 0.9;  4,2 = AT ONCE 0.1;  3,1 = AT PROOF;
DOWN 1 "both valves stuck": 3;
DOWN 2 "leak": 5;
SHOW PROOF, 4-1;
