(* Butler and White 1988, example 4: the algebraic Q(T) alone, and then the automatic choice. *)
READ0 parts/nine-processors.mod;
QTCALC = 0;
RUN;

READ0 parts/nine-processors.mod;
QTCALC = 2;
RUN;
