(* Butler and White 1988, example 8: three independent parts, any of which fails the system. *)
1,2 = 1E-4;     RUN;
2,4 = 1E-5;     RUN;
1,2 = 2.5E-4;   RUN;
ORPROB;
