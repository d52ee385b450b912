sure trunc-too-small.mod --method paths
