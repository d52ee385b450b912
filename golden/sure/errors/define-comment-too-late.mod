L = 1E-3;
(*@ define L: 2E-3 *)
1,2 = L;
