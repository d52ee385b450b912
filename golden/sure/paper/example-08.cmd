sure example-08.mod --method paths
