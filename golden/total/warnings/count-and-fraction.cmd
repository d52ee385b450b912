total2assist count-and-fraction
