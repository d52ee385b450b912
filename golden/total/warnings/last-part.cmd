total2assist last-part
