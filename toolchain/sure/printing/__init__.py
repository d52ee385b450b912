"""Runs as listings, JSON, CSV and files for other programs."""
