(* Butler and White 1988, example 1: two faults at once, or one more after recovery. *)
LAMBDA = 1E-5;
TIME = 1;
LIST = 2;

1,2 = 6*LAMBDA;
2,3 = 5*LAMBDA;   2,4 = <1E-4, 1E-5>;
4,5 = 2*LAMBDA;
