"""`--method paths`: White's and Lee's theorems."""
