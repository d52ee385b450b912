(*@ generated assist: format 1 *)
(*@ fixed assist: N *)
N = 2;
LAMBDA = 1E-4;
2(* 2 *), 3(* 1 *) = N*LAMBDA;
3(* 1 *), 1(* 0 DEATH *) = LAMBDA;
(*@ end *)
N = 2 TO 4 BY 1;
