sure rate-too-fast.mod --method paths
