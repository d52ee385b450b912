total2assist failed-despite-repair
