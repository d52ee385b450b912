"""`--method states`: transient bounds by uniformisation of the slow states, with the fast ones eliminated.

docs/states.md derives them.
"""
