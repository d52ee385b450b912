"""From syntax to a `Program`: names resolved, loops unrolled, expressions as one graph."""
