"""The one run, from a request to its outcome. Work that needs more than one stage belongs here.

The commands, the editor and the Python API all go through it.
"""
