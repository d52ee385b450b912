(*@ define L: *)
1,2 = 1E-3;
