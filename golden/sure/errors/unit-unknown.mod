(*@ unit TIME: years *)
1,2 = 1E-4;
