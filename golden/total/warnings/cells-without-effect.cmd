total2assist cells-without-effect
