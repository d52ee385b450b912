(* A triad that degrades to a simplex. Its monitor's failure is not followed further. *)
(*@ label 3: two faults at once *)
(*@ label 5: no processor left *)
(*@ label 6: monitor lost *)
LAMBDA = 1E-4;
1,2 = 3*LAMBDA;
2,3 = 2*LAMBDA;
2,4 = <2.7E-4, 1.3E-3>;
4,5 = LAMBDA;
4,6 = LAMBDA/1000;
PRUNESTATES = 6;
