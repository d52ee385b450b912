(* Example 2 of Sjogren's "Solution of interacting semi-Markov subprocesses": two nodes that reconfigure to one.
   The system cannot bear that while its network is under repair:

       coincide duplex-nodes network-repair --at 2,2
*)

TIME = 100;
PHI = 0.003;
(*@ label 3: second fault while reconfiguring *)
(*@ label 5: no node left *)

1,2 = 2*PHI;
2,3 = PHI;
2,4 = CDF(T: 1 - 0.025*EXP(-7*T) - 0.975*EXP(-150*T));
4,5 = PHI;
