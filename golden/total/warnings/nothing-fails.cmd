total2assist nothing-fails
