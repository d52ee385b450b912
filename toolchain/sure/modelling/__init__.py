"""A model as it is entered, and the chain at each point of its sweep."""
