(*@ require: 1E-9/h *)
1,2 = 1E-10;
