total2assist repair-undoes-a-dependency
