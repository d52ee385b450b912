(* Butler and White 1988, example 12: three paths of very different weight, under five levels of pruning. *)
DIGITS = 8 TO 12 BY 1;
PRUNE = 10**(-DIGITS);
WARNDIG = 4;

1,2 = 1E-7;
1,3 = 1E-2;   3,9 = 1E-6;
3,4 = <1E-2, 1E-2>;   4,5 = 1E-3;   5,6 = 1E-3;   6,7 = 1E-5;
