(* A cycle gives complex poles, and the two equal rates after it a repeated one. *)
START = 1;  LIST = 2;
1,2 = 1;  2,3 = 1;  3,1 = 1;
3,4 = 1E-3;
4,5 = ERLANG(2, 0.5);  (*@ label 5: worn out *)
2,6 = 1E-5;  PRUNESTATES = 6;
