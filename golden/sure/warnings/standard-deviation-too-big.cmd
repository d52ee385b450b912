sure standard-deviation-too-big.mod --method paths
