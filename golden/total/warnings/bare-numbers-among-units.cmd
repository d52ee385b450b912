total2assist bare-numbers-among-units
