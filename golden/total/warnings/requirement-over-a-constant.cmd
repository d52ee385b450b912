total2assist requirement-over-a-constant
