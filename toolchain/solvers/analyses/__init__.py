"""What `--explain` adds to a result."""
