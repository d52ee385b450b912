"""The search of the states, as arrays."""
