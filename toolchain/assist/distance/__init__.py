"""Failure-distance bounds: one way to truncate a state space, loaded only for `--max-failures` and `--cuts`."""
