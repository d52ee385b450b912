"""`--method exact`: transient analysis of a Markov chain (CTMC), by uniformisation or by squaring."""
