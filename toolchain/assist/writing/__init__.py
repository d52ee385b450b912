"""The .mod file, and the list of names."""
