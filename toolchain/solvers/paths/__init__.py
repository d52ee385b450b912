"""`--method paths`: bounds summed over paths, by White's and Lee's theorems."""
