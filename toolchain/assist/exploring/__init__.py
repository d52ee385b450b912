"""State-space generation: the search from START, on arrays of packed states."""
