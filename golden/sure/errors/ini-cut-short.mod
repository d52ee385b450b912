(*@ generated sure: format 1 *)
INITIAL_PROBS(1: 1);
