sure pruning-too-severe.mod --method paths
