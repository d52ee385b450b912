total2assist unused-values
