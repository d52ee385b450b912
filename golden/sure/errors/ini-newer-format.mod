(*@ generated sure: format 2 *)
INITIAL_PROBS(1: 1);
(*@ end *)
1,2 = 1E-4;
