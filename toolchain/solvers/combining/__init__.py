"""Bounds on a system from bounds on its independent subsystems. docs/precision.md derives them."""
