(*@ raise: prune_after *)
1,2 = 1E-4;
1,3 = 1E-5;
PRUNESTATES = 3;
