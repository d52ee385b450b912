total2assist value-outside-its-range
