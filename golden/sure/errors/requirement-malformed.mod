(*@ require: SIL 3 *)
1,2 = 1E-4;
