(* Nine processors in triads, over missions of five lengths. Each line is one fault and its two outcomes. *)
TIME = 0.1 TO* 1000 BY 10;
LAMBDA = 5E-4;
MEAN = 2.7E-4;
DEVIATION = 3.6E-4;

 1,2  = 9*LAMBDA;    2,3  = 2*LAMBDA;    2,4  = <MEAN, DEVIATION>;
 4,5  = 9*LAMBDA;    5,6  = 2*LAMBDA;    5,7  = <MEAN, DEVIATION>;
 7,8  = 6*LAMBDA;    8,9  = 2*LAMBDA;    8,10 = <MEAN, DEVIATION>;
10,11 = 6*LAMBDA;   11,12 = 2*LAMBDA;   11,13 = <MEAN, DEVIATION>;
13,14 = 6*LAMBDA;   14,15 = 2*LAMBDA;   14,16 = <MEAN, DEVIATION>;
16,17 = 3*LAMBDA;   17,18 = 2*LAMBDA;   17,19 = <MEAN, DEVIATION>;
19,20 = LAMBDA;
