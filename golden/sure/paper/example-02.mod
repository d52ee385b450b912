(* Butler and White 1988, example 2: a triad takes in its spare, and later drops to one processor. *)
LAMBDA = 1E-6 TO* 1E-2;
POINTS = 10;
TIME = 6;
MEAN = 2.7E-4;
DEVIATION = 1.3E-3;

1,2 = 3*LAMBDA;   2,3 = 2*LAMBDA;   2,4 = <MEAN, DEVIATION>;
4,5 = 3*LAMBDA;   5,6 = 2*LAMBDA;   5,7 = <MEAN, DEVIATION>;
7,8 = LAMBDA;
