sure example-11.mod --method paths
