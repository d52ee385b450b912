"""Guaranteed bounds on the failure probability of fault-tolerant systems."""
