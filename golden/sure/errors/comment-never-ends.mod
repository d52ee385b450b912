1,2 = 1E-4;
(* the rest
2,3 = 1E-4;
