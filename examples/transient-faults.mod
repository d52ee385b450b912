(* Faults that come and go, beside transient-detector.mod. One is present in state 1. *)

START = 1;

1,2 = 2;
2,1 = 3;
