sure example-12.mod --method paths
