total2assist unnoticed-loss
