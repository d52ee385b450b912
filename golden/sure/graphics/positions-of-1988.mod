(* A file of 1988 states no format. States 4 and 5 have no position in it. *)
GET parts/headless;
READ parts/triad;
SAVE again;
