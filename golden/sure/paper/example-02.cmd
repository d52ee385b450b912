sure example-02.mod --method paths
