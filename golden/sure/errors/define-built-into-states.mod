(*@ generated assist: format 1 *)
(*@ fixed assist: N *)
N = 2;
LAMBDA = 1E-4;
2(* 2 *), 3(* 1 *) = N*LAMBDA;
3(* 1 *), 1(* 0 DEATH *) = LAMBDA;
(*@ end *)
