(* A network of two partitions, beside duplex-nodes.mod. One is under repair in state 2. *)

START = 1;
ALPHA = 0.01;

1,2 = ALPHA;
2,1 = CDF(T: 1 - 0.02*EXP(-16*T) - 0.98*(1 + 100*T)*EXP(-100*T));
