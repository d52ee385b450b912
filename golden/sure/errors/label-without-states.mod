(*@ label two: BOTH *)
1,2 = 1E-4;
