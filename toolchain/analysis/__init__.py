"""Calls the solvers and makes results: of one model, of independent models combined, and to explain either."""
