total2assist trimming-stays-off
