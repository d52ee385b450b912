"""`--method exact`: transient analysis of a Markov chain (CTMC) in doubles, with a proven bound on the error."""
