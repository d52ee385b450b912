sure availability-by-paths --method paths
