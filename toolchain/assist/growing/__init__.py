"""Generation in part: a model that grows from its frontier, with like copies merged. See docs/precision.md."""
