total2assist total-spares
