(*@ generated assist: format 1 *)
(*@ variables: UP *)
(*@ label 1: the vote is lost *)
(*@ fixed assist: N *)

N = 3;
LAMBDA = 1E-3;
LIST = 3;

2(* 3 *), 3(* 2 *) = 3*LAMBDA;
3(* 2 *), 1(* 1 DEATH *) = 2*LAMBDA;

(* NUMBER OF STATES IN MODEL = 3 *)
(* NUMBER OF TRANSITIONS IN MODEL = 2 *)
(* 1 DEATH STATES AGGREGATED INTO STATE 1 *)
(*@ end *)
