(* Butler and White 1988, example 6: the model of example 5 in Lee's terms. *)
LEE;
READ0 parts/transients.mod;
TRUNC = 3;   (* the default in 1988 *)
WAIT = 1E-2;

@2 = <1/REMOVAL, WAIT, 1 - EXP(-REMOVAL*WAIT)>;
2,4 = <1>;

@6 = <1/RACE, WAIT, 1 - EXP(-RACE*WAIT)>;
6,1 = <FADING/RACE>;
6,4 = <REMOVAL/RACE>;
