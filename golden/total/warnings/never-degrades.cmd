total2assist never-degrades
