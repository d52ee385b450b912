"""Parsing SURE: from the bytes of a file to statements and arrays of transitions."""
