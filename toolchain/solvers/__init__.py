"""The numerical methods. A chain goes in and a solution comes out: no text, no files."""

# Here, so that the commands can name them without loading NumPy.
METHODS = ("auto", "paths", "states", "exact", "closed-form")
