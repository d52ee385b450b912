"""The numerical methods, each in a folder, and what they share. They take numbers, and never text or files."""

# Here, so that the commands can name them without loading NumPy.
METHODS = ("auto", "paths", "states", "exact", "closed-form")
CLOSE = 1e-4  # the relative width at which a run with no precision is content
DEFAULT_PRECISION = 1e-3  # of a run that generates or combines its own models
