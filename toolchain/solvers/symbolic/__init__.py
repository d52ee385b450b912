"""Distributions and closed forms, in exact and ball arithmetic."""
