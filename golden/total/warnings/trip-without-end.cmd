total2assist trip-without-end
