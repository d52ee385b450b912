"""Failure-distance bounds, loaded only for `--max-failures` and `--cuts`."""
