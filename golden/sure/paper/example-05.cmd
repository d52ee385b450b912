sure example-05.mod --method paths
