(* Butler and White 1988, example 9: a triad whose spare can fail unnoticed. *)
ACTIVE = 1E-4;
IDLE = 1E-6 TO* ACTIVE BY 10;
RECOVERY = 1E4;

(* The spare is sound. *)
1,2 = 3*ACTIVE;   1,7 = IDLE;
2,3 = 2*ACTIVE;   2,8 = IDLE;   2,4 = FAST RECOVERY;

(* The spare has failed. *)
7,8 = 3*ACTIVE;
8,9 = 2*ACTIVE;   8,5 = FAST RECOVERY;

(* The spare is in use. *)
4,5 = 3*ACTIVE;
5,6 = 2*ACTIVE;   5,10 = FAST RECOVERY;
10,11 = ACTIVE;
