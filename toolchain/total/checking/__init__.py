"""Semantic analysis: from tables of cells to a checked `System`."""
