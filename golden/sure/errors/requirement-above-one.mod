(*@ require: 2 *)
1,2 = 1E-10;
