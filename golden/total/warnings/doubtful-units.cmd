total2assist doubtful-units
