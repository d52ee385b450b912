"""What is asked of the solvers about a model: its bounds, ORPROB, explanations, and the numbers in pictures."""
