(* Butler and White 1988, example 5: a loop, unfolded three times and then four. *)
READ0 parts/transients-white.mod;
TRUNC = 3;
WARNDIG = 6;
RUN;

READ0 parts/transients-white.mod;
TRUNC = 4;
WARNDIG = 2;
RUN;
