(*@ unit L: /h *)
(*@ unit L: h *)
L = 1E-4;
1,2 = L;
