total2assist two-effects-on-a-variable
