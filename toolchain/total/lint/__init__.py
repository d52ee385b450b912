"""Warnings about a valid description that is unlikely to say what its author means."""
