"""The one run, from a request to its outcome. The commands, the editor and the Python API all go through it."""
