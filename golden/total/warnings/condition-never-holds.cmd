total2assist condition-never-holds
