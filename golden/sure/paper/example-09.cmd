sure example-09.mod --method paths
