(* A file of format 1 stays readable, and is saved as it was. *)
READ parts/triad*;
SAVE again;
