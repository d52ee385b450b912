(* Example 1 of Sjogren's "Solution of interacting semi-Markov subprocesses": a detector that at times takes
   transient faults for permanent ones. That is fatal while a fault is present:

       coincide transient-detector transient-faults --at 2,1
*)

TIME = 20;
START = 1;
(*@ label 3: spurious signals *)

1,2 = 0.3;  (* starts to misjudge faults *)
2,1 = 0.5;  (* judges them rightly again *)
2,3 = 0.1;
