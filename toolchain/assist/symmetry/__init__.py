"""Symmetry reduction: finds the copies in a program that can be swapped, and merges the states that differ only so."""
