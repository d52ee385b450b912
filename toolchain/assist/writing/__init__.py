"""Writing ASSIST's output: the .mod file, and the list of names."""
