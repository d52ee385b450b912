"""Parsing ASSIST: from text to a syntax tree."""
