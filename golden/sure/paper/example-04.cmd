sure example-04.mod --method paths
