"""SURE: from states and transitions to a listing of bounds."""
