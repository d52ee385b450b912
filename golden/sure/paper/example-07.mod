(* Butler and White 1988, example 7: in Lee's terms, most recoveries bring in a spare. *)
LEE;
LIST = 2;
LAMBDA = 1E-4;
SPARED = 0.91;   (* printed as 0.90, but the table is that of 0.91 *)
MEAN = 2E-4;

1,2 = 3*LAMBDA;
2,3 = 2*LAMBDA;
@2 = <MEAN, 2*MEAN, 1>;

2,4 = <SPARED>;       4,5 = 3*LAMBDA;   5,6 = 2*LAMBDA;
2,7 = <1 - SPARED>;   7,8 = LAMBDA;
