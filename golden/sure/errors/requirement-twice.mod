(*@ require: 1E-3 *)
(*@ require: 1E-4 *)
1,2 = 1E-4;
