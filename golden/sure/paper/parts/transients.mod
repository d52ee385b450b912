(* A triad with permanent and transient faults. A transient that fades in time leads back to state 1. *)
PERMANENT = 1E-4;
TRANSIENT = 10*PERMANENT;
EITHER = PERMANENT + TRANSIENT;
REMOVAL = 1800;
FADING = 1 TO* 1E7 BY 10;
RACE = FADING + REMOVAL;
START = 1;

1,2 = 3*PERMANENT;   2,3 = 2*EITHER;
1,6 = 3*TRANSIENT;   6,7 = 2*EITHER;
4,5 = EITHER;
