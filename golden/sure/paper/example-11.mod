(* Butler and White 1988, example 11: N processors vote, and fail once most of them have. *)
N = 3 TO 15 BY 2;
LAMBDA = 1E-4;

1,2 = N*LAMBDA;
2,3 = (N - 1)*LAMBDA;
IF N >= 5 THEN 3,4 = (N - 2)*LAMBDA;
IF N >= 7 THEN 4,5 = (N - 3)*LAMBDA;
IF N >= 9 THEN 5,6 = (N - 4)*LAMBDA;
IF N >= 11 THEN 6,7 = (N - 5)*LAMBDA;
IF N >= 13 THEN 7,8 = (N - 6)*LAMBDA;
IF N >= 15 THEN 8,9 = (N - 7)*LAMBDA;
