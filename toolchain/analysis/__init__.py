"""Everything that runs a solver for a result: the run itself, ORPROB, explanations, and the numbers in pictures."""
