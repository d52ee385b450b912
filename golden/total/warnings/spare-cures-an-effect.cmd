total2assist spare-cures-an-effect
