total2assist unusable-spare
